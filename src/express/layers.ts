import type { Request } from 'express';
import { memo } from '../base/values';
import type { Endpoint } from './endpoint';
import type { Mount } from './mount';

// The only file that knows how Express keeps its routes.

export interface Layer {
  readonly name: string;
  readonly handle: object & { stack?: Layer[] };
  readonly method?: string;
  readonly route?: { readonly path: unknown; readonly stack: Layer[] };
  /** Express 4 keeps the mount path only as these two. */
  readonly regexp?: RegExp & { fast_slash?: boolean };
  readonly keys?: readonly { name: string | number }[];
  /** Express 5 keeps the mount path from router 2.3 on. */
  readonly rawPath?: unknown;
  readonly slash?: boolean;
  readonly path?: string;
  match(path: string): boolean | { path: string };
}

/** What each handler that we made stands for. */
export const roles = new WeakMap<object, Mount | Endpoint>();

export function layersOf(app: object): readonly Layer[] {
  const { stack, lazyrouter, _router } = app as { stack?: Layer[]; lazyrouter?: unknown; _router?: { stack: Layer[] } };
  // Express 4 throws on `app.router`.
  return stack ?? (lazyrouter ? _router : (app as { router?: { stack: Layer[] } }).router)?.stack ?? [];
}

const subApps = new WeakMap<Layer, object | undefined>();

/** The layers inside a router or a sub-app, if the layer is one. */
export function innerLayersOf(layer: Layer): readonly Layer[] | undefined {
  if (layer.route) return undefined;
  if (layer.name !== 'mounted_app')
    return layer.handle.stack || 'defaultConfiguration' in layer.handle ? layersOf(layer.handle) : undefined;
  return layersOf(memo(subApps, layer, () => subAppOf(layer)) ?? {});
}

/**
 * Express keeps a sub-app only in a closure, but the first thing that an app does to a request is to give it its own
 * prototype. The stand-in request below loses its URL at that moment, so it leaves again before any middleware sees it.
 */
function subAppOf(layer: Layer): object | undefined {
  let app: object | undefined;
  const req = {
    method: 'GET',
    headers: {},
    app: { request: Object.prototype, response: Object.prototype },
    get url() {
      app ??= Object.getPrototypeOf(req).app;
      return app ? undefined : '/';
    },
  };
  (layer.handle as (...args: unknown[]) => void)(req, { setHeader() {} }, () => {});
  return app;
}

export function isExpress4(req: Request): boolean {
  return 'lazyrouter' in req.app;
}

/** The start of `path` that a layer matches. */
export function matchOf(layer: Layer, path: string): string | undefined {
  try {
    const match = layer.match(path);
    return typeof match === 'object' ? match.path : match ? layer.path : undefined;
  } catch {
    return undefined;
  }
}

/** The layers that a request's path matches, in order, from the outermost app on. */
function layersFor(req: Request): Generator<Layer> {
  let root: { parent?: object } = req.app as object;
  while (root.parent) root = root.parent;
  return matching(layersOf(root), req.baseUrl + req.path);
}

function* matching(layers: readonly Layer[], path: string): Generator<Layer> {
  for (const layer of layers) {
    const matched = matchOf(layer, path);
    if (matched === undefined) continue;
    const inner = innerLayersOf(layer);
    if (inner) yield* matching(inner, path.slice(matched.length).replace(/^\/?/, '/'));
    else yield layer;
  }
}

export function hasRouteFor(req: Request): boolean {
  return [...layersFor(req)].some((layer) => layer.route);
}

/** Our handlers on a request's way, as far as the first route for its method. */
export function rolesFor(req: Request): (Mount | Endpoint)[] {
  const handlers: object[] = [];
  for (const layer of layersFor(req)) {
    const own = layer.route?.stack.filter(({ method }) => !method || method === req.method.toLowerCase()) ?? [layer];
    handlers.push(...own.map(({ handle }) => handle));
    if (own.some(({ method }) => method)) break;
  }
  return handlers.flatMap((handler) => roles.get(handler) ?? []);
}
