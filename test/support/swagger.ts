import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { completeOpenApi } from 'express-advice/nest';
import { expect } from 'vitest';
import { serveNest } from './nest';
import { describedBy, expectValidDocument, schemaChecker } from './openapi';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const jsonOf = (message) => message.content['application/json'].schema;

/**
 * Starts an app, and completes its document before `init()`, as main.ts does. `get` and `post` hold each response to the
 * document; `raw` does not. `swagger` has the options of `createDocument`.
 */
export async function serveDocumented(
  controllers,
  options = {},
  { version = '3.0.0', swagger = {}, setUp = (_app) => {}, ...module } = {},
) {
  let original;
  let document;
  const raw = await serveNest(controllers, options, {
    ...module,
    setUp(app) {
      setUp(app);
      const config = new DocumentBuilder().setOpenAPIVersion(version).addBearerAuth().build();
      original = SwaggerModule.createDocument(app, config, swagger);
      const before = JSON.stringify(original);
      document = completeOpenApi(app, original);
      expect(JSON.stringify(original)).toBe(before);
    },
  });
  await expectValidDocument(document);
  const { paths, components } = document;
  return {
    ...describedBy(document, raw),
    raw,
    original,
    document,
    paths,
    schemas: components.schemas,
    faultOf: schemaChecker(document),
  };
}
