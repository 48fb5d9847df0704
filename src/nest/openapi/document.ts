import type { INestApplication } from '@nestjs/common';
import { check, DefinitionError, expecting, within } from '../../base/options';
import { type Fields, isObject } from '../../base/values';
import type { JsonSchema } from '../../kinds/kind';
import { toOpenApi30 } from '../../mapper/schema/openapi-30';
import type { Handler } from '../handler';
import { Installation } from '../installation';
import { placeOf } from '../metadata';
import { core } from '../peers';
import { Models, mapReferences } from './models';
import { completeRequest } from './request';
import { NestResponses } from './responses';
import { RouteTable } from './routes';
import { Subject } from './subject';
import {
  declaredResponsesOf,
  extraModelsOf,
  type Message,
  type SwaggerDocument,
  type SwaggerOperation,
} from './swagger';

const APP = expecting(
  'what NestFactory.create() gives',
  (app) => typeof (app as Fields)?.getHttpAdapter === 'function',
);
const DOCUMENT = expecting(
  'what SwaggerModule.createDocument() gives',
  (document) => isObject(document) && /^3\./.test(String(document.openapi)) && isObject(document.paths),
);

/**
 * A copy of Swagger's document that describes what the app really takes and sends. It keeps what Swagger's decorators say,
 * and the document's OpenAPI version.
 *
 * @example
 * ```ts
 * const app = await NestFactory.create(AppModule);
 * const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
 * SwaggerModule.setup('docs', app, completeOpenApi(app, document));
 * ```
 */
export function completeOpenApi<Document extends { openapi: string; paths: object }>(
  app: INestApplication,
  document: Document,
): Document {
  return within('completeOpenApi()', () => {
    check('the app', app, APP);
    check('the document', document, DOCUMENT);
    const copy = mapReferences(document, (reference) => reference) as unknown as SwaggerDocument;
    return complete(app, copy) as unknown as Document;
  });
}

function complete(app: INestApplication, document: SwaggerDocument): SwaggerDocument {
  // Asked for a provider that it lacks, an app ends the process.
  const modules = app.get(core.ModulesContainer);
  const installation = [...modules.values()]
    .map(({ instance }) => instance)
    .find((each) => each instanceof Installation);
  if (!installation)
    throw new DefinitionError('this app has no AdviceModule; import AdviceModule.forRoot() in its root module');

  const { mount } = installation;
  const handlers = installation.planHandlers();
  const table = RouteTable.of(document, handlers, modules, app.get(core.ApplicationConfig));
  const models = new Models(document);
  const convert = document.openapi.startsWith('3.0') ? toOpenApi30 : (schema: JsonSchema) => schema;
  models.meet(handlers.flatMap(classesOf));

  for (const [path, operations] of Object.entries(document.paths)) {
    for (const [verb, theirs] of Object.entries(operations)) {
      const found = table.find(path, verb, theirs);
      const [handler] = found;
      if (found.length > 1)
        mount.settings.warn(
          `completeOpenApi() leaves ${verb.toUpperCase()} ${path} as it is, since it may be ${found.map(({ method }) => placeOf(method)).join(' or ')}; give each its own @ApiOperation({ operationId })`,
        );
      else if (handler?.endpoint.contract.openApi === false) delete operations[verb];
      else if (handler) {
        const subject = new Subject(handler, verb, path, mount, models);
        const completed = within(placeOf(handler.method), () => completeOperation(subject, theirs, document));
        operations[verb] = withSchemasConverted(completed, convert);
      }
    }
    if (Object.keys(operations).length === 0) delete document.paths[path];
  }
  if (models.securitySchemes) {
    const securitySchemes = { ...models.securitySchemes, ...document.components?.securitySchemes };
    document.components = { ...document.components, securitySchemes };
  }
  return models.finish(document, convert);
}

/** The classes that a handler's `@Api…` decorators name for its responses. */
function classesOf({ method: { owner, callback } }: Handler): unknown[] {
  return [owner, callback].flatMap((target) => [
    ...extraModelsOf(target),
    ...Object.values(declaredResponsesOf(target)).map(({ type }) => type),
  ]);
}

function completeOperation(subject: Subject, theirs: SwaggerOperation, document: SwaggerDocument): SwaggerOperation {
  const { handler, models } = subject;
  models.meet(classesOf(handler));
  const request = completeRequest(subject, theirs, (theirs.security ?? document.security) !== undefined);
  const responses = new NestResponses(subject, theirs.responses ?? {});
  const takesInput = Boolean(request.parameters?.length || request.requestBody || request.security);
  const completed = { ...theirs, ...request, responses: responses.all(takesInput) };
  return subject.operation([handler.endpoint]).withGiven(completed, responses.ours, document.components?.parameters);
}

function withSchemasConverted(
  operation: SwaggerOperation,
  convert: (schema: JsonSchema) => JsonSchema,
): SwaggerOperation {
  const mapValues = <T>(fields: Record<string, T>, change: (value: T) => T) =>
    Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, change(value)]));
  const converted = (holder: Message): Message => ({
    ...holder,
    ...(isObject(holder.schema) && { schema: convert(holder.schema) }),
    ...(holder.content && { content: mapValues(holder.content, converted) }),
  });
  const { parameters, requestBody, responses } = operation;
  return {
    ...operation,
    ...(parameters && { parameters: parameters.map(converted) }),
    ...(requestBody && { requestBody: converted(requestBody) }),
    ...(responses && { responses: mapValues(responses, converted) }),
  };
}
