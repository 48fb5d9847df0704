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
  info: { title: string; version: string; [key: string]: unknown };
  servers?: readonly { url: string; [key: string]: unknown }[];
  tags?: readonly { name: string; [key: string]: unknown }[];
  security?: readonly Record<string, readonly string[]>[];
  /** More components, such as `securitySchemes`. */
  components?: Record<string, Record<string, unknown>>;
}

/** An OpenAPI 3.1 document. */
export interface OpenApiDocument extends Omit<OpenApiOptions, 'components'> {
  openapi: '3.1.0';
  /** Operations by path, then by method. */
  paths: Record<string, Record<string, Record<string, unknown>>>;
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
 * Describes every `route()` and `dictionaryRouter` that is mounted on the app so far, as it really travels. Throws
 * rather than print a path that it cannot be sure of.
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
