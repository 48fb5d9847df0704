import { isDeepStrictEqual } from 'node:util';
import type { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { memo } from '../../base/values';
import type { Handler } from '../handler';
import { KEYS } from '../metadata';
import { common } from '../peers';
import { headingOf, isListed, type SwaggerDocument, type SwaggerOperation } from './swagger';

const VERSION = '__version__';
const MODULE_PATH = '__module_path__';

interface Candidate {
  readonly handler: Handler;
  readonly module: object;
}

/** The handlers at each method and path, in the order in which Swagger meets them. */
export class RouteTable {
  private readonly byPlace = new Map<string, Candidate[]>();

  private constructor(
    handlers: readonly Handler[],
    modules: ModulesContainer,
    config: ApplicationConfig,
    prefix: string,
  ) {
    const { RoutePathFactory } =
      require('@nestjs/core/router/route-path-factory.js') as typeof import('@nestjs/core/router/route-path-factory');
    const factory = new RoutePathFactory(config);
    const versioningOptions = config.getVersioning();
    for (const module of modules.values()) {
      const owners = new Set([...module.controllers.values()].map(({ instance }) => instance?.constructor));
      const modulePath =
        Reflect.getMetadata(MODULE_PATH + modules.applicationId, module.metatype) ??
        Reflect.getMetadata(MODULE_PATH, module.metatype);
      for (const handler of handlers.filter(({ method }) => owners.has(method.owner) && isListed(method))) {
        const { owner, name } = handler.method;
        const callback = owner.prototype[name];
        const verb: RequestMethod = Reflect.getMetadata(KEYS.verb, callback);
        const place = {
          globalPrefix: prefix,
          modulePath,
          ctrlPath: Reflect.getMetadata(KEYS.path, owner),
          methodPath: Reflect.getMetadata(KEYS.path, callback),
          controllerVersion: Reflect.getMetadata(VERSION, owner) ?? versioningOptions?.defaultVersion,
          methodVersion: Reflect.getMetadata(VERSION, callback),
          ...(versioningOptions && { versioningOptions }),
        };
        for (const path of factory.create(place, verb))
          memo(this.byPlace, `${common.RequestMethod[verb]} ${templateOf(path)}`, () => []).push({ handler, module });
      }
    }
  }

  /** A document does not say whether it was made with `ignoreGlobalPrefix`, so this is the table that explains more of it. */
  static of(
    document: SwaggerDocument,
    handlers: readonly Handler[],
    modules: ModulesContainer,
    config: ApplicationConfig,
  ) {
    const whole = new RouteTable(handlers, modules, config, config.getGlobalPrefix());
    const bare = new RouteTable(handlers, modules, config, '');
    return bare.fitTo(document) > whole.fitTo(document) ? bare : whole;
  }

  /** The handler that an operation was made from. Several, if nothing in the operation tells them apart. */
  find(path: string, verb: string, operation: SwaggerOperation): Handler[] {
    const all = [verb.toUpperCase(), 'ALL'].flatMap((each) => this.byPlace.get(`${each} ${path}`) ?? []);
    const best = Math.max(...all.map(({ handler }) => likeness(handler, operation)));
    const likeliest = all.filter(({ handler }) => likeness(handler, operation) === best);
    // Of a module's handlers at one place, Swagger keeps the last. Which modules it was given cannot be known.
    return [...new Set(new Map(likeliest.map(({ module, handler }) => [module, handler])).values())];
  }

  private fitTo({ paths }: SwaggerDocument): number {
    let fit = 0;
    for (const [path, operations] of Object.entries(paths))
      for (const [verb, operation] of Object.entries(operations)) {
        const [handler] = this.find(path, verb, operation);
        if (handler) fit += 1 + likeness(handler, operation);
      }
    return fit;
  }
}

/** A path as Swagger prints it: once, with its optional parts. */
function templateOf(path: string): string {
  const { LegacyRouteConverter } =
    require('@nestjs/core/router/legacy-route-converter.js') as typeof import('@nestjs/core/router/legacy-route-converter');
  return LegacyRouteConverter.tryConvert(path, { logs: false }).replace(
    /\\(.)|:(:)|\[(:)\]|[:*](?:([$\p{ID_Continue}]+)|"([^"]+)")|[{}]/gu,
    (_, escaped, doubled, bracketed, name, quoted) =>
      (name ?? quoted) ? `{${name ?? quoted}}` : (escaped ?? doubled ?? bracketed ?? ''),
  );
}

/** How many signs an operation has of coming from a handler. Its id may have been made by any function of the app's. */
function likeness({ method }: Handler, { operationId, summary, tags }: SwaggerOperation): number {
  const heading = headingOf(method);
  const id = String(operationId);
  const mentions = (name: string) => id.toLowerCase().includes(name.toLowerCase());
  const controller = method.owner.name.replace(/Controller$/, '');
  const usual = `${method.owner.name}_${method.name}`;
  const ofId = [id === usual || id.startsWith(`${usual}_`), mentions(method.name), mentions(controller)];
  const signs = [
    ...(heading.operationId === undefined ? ofId : ofId.map(() => heading.operationId === id)),
    (heading.summary || undefined) === (summary || undefined),
    isDeepStrictEqual(heading.tags, tags),
  ];
  return signs.filter(Boolean).length;
}
