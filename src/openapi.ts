import { isDeepStrictEqual } from 'node:util';
import type { Application, Router } from 'express';
import { check, checkOptions, expecting, is, within } from './base/options';
import { isObject } from './base/values';
import { warningOnce } from './base/warnings';
import type { JsonSchema } from './kinds/kind';
import { Components } from './mapper/schema/components';
import { describeOperation } from './openapi/operation';
import { numberRepeatedIds } from './openapi/operation-ids';
import { findRoutes } from './openapi/routes';

/** Options of `openApi`. Each is copied into the document. */
export interface OpenApiOptions {
  /** The API's `title` and `version`, and any other key of OpenAPI's Info Object, such as `description`. */
  info: { title: string; version: string; [key: string]: unknown };
  /** The base URLs at which the API is served, such as `[{ url: 'https://example.com/api' }]`. */
  servers?: readonly { url: string; [key: string]: unknown }[];
  /**
   * The tags that group operations, with their descriptions. A route names its own in the contract's `openApi.tags`.
   */
  tags?: readonly { name: string; [key: string]: unknown }[];
  /**
   * The security schemes that apply to the whole API, such as `[{ bearer: [] }]`. Define them in
   * `components.securitySchemes`.
   */
  security?: readonly Record<string, readonly string[]>[];
  /**
   * Components to add to the generated ones, such as `securitySchemes`. A schema replaces a generated schema of the
   * same name.
   */
  components?: Record<string, Record<string, unknown>>;
}

/** What `openApi` returns: an OpenAPI 3.1 document, as plain data that you may change, serve or save as JSON. */
export interface OpenApiDocument extends Omit<OpenApiOptions, 'components'> {
  /** The version of OpenAPI that the document follows. */
  openapi: '3.1.0';
  /** The operations, by path and then by lower-case method, as in `paths['/orders/{id}'].get`. */
  paths: Record<string, Record<string, Record<string, unknown>>>;
  /** The schemas of your classes, and the components that you gave as an option. */
  components: { schemas: Record<string, JsonSchema> };
}

const INFO = expecting(
  '{ title, version }',
  (value) => isObject(value) && is.text.test(value.title) && is.text.test(value.version),
);

const warn = warningOnce();

function reportReplaced(ours: Record<string, JsonSchema>, given: Record<string, unknown> = {}): void {
  for (const [name, schema] of Object.entries(given))
    if (Object.hasOwn(ours, name) && !isDeepStrictEqual(ours[name], schema))
      warn(
        `components.schemas.${name} replaces the generated schema of that name; rename yours, or if that is meant, assign it to the finished document`,
      );
}

/**
 * Makes an OpenAPI 3.1 document of every `route()` and `dictionaryRouter` that is mounted on the app so far, so call it
 * after the routes. It throws for a path that OpenAPI cannot express, such as a wildcard; give that route
 * `openApi: false`.
 *
 * @example
 * ```ts
 * const document = openApi(app, { info: { title: 'Orders', version: '1.0.0' } });
 * app.get('/openapi.json', (_req, res) => res.json(withoutEnvelope(document)));
 * ```
 */
export function openApi(app: Application | Router, options: OpenApiOptions): OpenApiDocument {
  return within('openApi()', () => {
    check('the app', app, is.function);
    checkOptions(options, { info: INFO, servers: is.list, tags: is.list, security: is.list, components: is.object });
    check('info', options.info, INFO);
    const components = new Components();
    const paths: OpenApiDocument['paths'] = {};
    for (const found of findRoutes(app)) {
      const operations = paths[found.template] ?? {};
      paths[found.template] = operations;
      // Of two routes for the same method and path, Express runs the first.
      operations[found.method] ??= within(`${found.method.toUpperCase()} ${found.path}`, () =>
        describeOperation(found, components, options),
      );
    }
    numberRepeatedIds(Object.values(paths).flatMap((operations) => Object.values(operations)));
    reportReplaced(components.schemas, options.components?.schemas);
    const schemas = { ...components.schemas, ...options.components?.schemas };
    const given = options.components?.securitySchemes;
    const securitySchemes = components.securitySchemes ? { ...components.securitySchemes, ...given } : given;
    // A copy, without undefined values, that shares nothing with our own constants.
    return JSON.parse(
      JSON.stringify({
        openapi: '3.1.0',
        ...options,
        paths,
        components: { ...options.components, schemas, securitySchemes },
      }),
    );
  });
}
