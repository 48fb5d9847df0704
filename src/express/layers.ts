import type { NextFunction, Request, RequestHandler, Response } from 'express';

// The only file that knows how Express keeps its routes. Tracers replace each layer's handler with a wrapper, so nothing
// here goes by a handler's identity.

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

/** Wrappers forward a handler's enumerable properties, if their keys are strings. */
const ROLE = 'express-advice';

/** A layer keeps the name of its first handler, so this shows even behind a wrapper that forwards nothing. */
const LABEL = 'expressAdvice';

/** Notes on a handler of ours what it stands for. */
export function withRole<T extends { name: string }>(handler: T, role: object): T {
  // A minifier takes away the name that a function was written with.
  if (!handler.name.startsWith(LABEL)) Object.defineProperty(handler, 'name', { value: LABEL });
  return Object.assign(handler, { [ROLE]: role });
}

export function roleOf({ handle }: Layer): object | undefined {
  return (handle as { [ROLE]?: object })[ROLE];
}

type Router = { readonly name: string; readonly stack?: Layer[] };

/** An app's own router, or a router itself. */
function routerOf(app: object): Router | undefined {
  const { stack, lazyrouter, _router } = app as { stack?: Layer[]; lazyrouter?: unknown; _router?: Router };
  // Express 4 throws on `app.router`.
  return stack ? (app as Router) : lazyrouter ? _router : (app as { router?: Router }).router;
}

export function layersOf(app: object): readonly Layer[] {
  return routerOf(app)?.stack ?? [];
}

/** Whether an app, one of its routers or an app above it has an error handler, which Express knows by its four parameters. */
export function hasErrorHandler(app: object): boolean {
  const { parent } = app as { parent?: object };
  const routers = new Set([layersOf(app)]);
  for (const layers of routers) {
    for (const { handle } of layers) {
      if (handle.stack) routers.add(handle.stack);
      else if ((handle as { length?: number }).length === 4) return true;
    }
  }
  return parent !== undefined && hasErrorHandler(parent);
}

/*
 * Express marks neither the function that it puts around a sub-app nor a route's `next`. They are known by their code: a
 * minifier renames functions and variables, but leaves properties alone.
 */
const MOUNTS_APP = /\.app[;,]\s*[\w$]+\.handle\([^}]*\.request\)[^}]*\.response\)/;
const STEPS_THROUGH_ROUTE = /^(?!.*\.baseUrl).*\.method\b.*\.handle(?:R|_r)equest\(/s;

const codeOf = (handler: object) => Function.prototype.toString.call(handler);

/** Whether a tracer has put another function in the place of the layer's first handler. */
function isWrapped({ name, handle }: Layer): boolean {
  return name !== ((handle as { name?: string }).name || '<anonymous>');
}

/** Express mounts a sub-app inside a function of its own. A router mounts it as it is. */
function isMountedByApp(layer: Layer): boolean {
  // Behind a wrapper the code cannot be seen, and only the layer's label is left.
  return MOUNTS_APP.test(codeOf(layer.handle)) || layer.name === 'mounted_app';
}

export function isSubApp(layer: Layer): boolean {
  return !layer.route && ('defaultConfiguration' in layer.handle || isMountedByApp(layer));
}

/** What a wrapper that forwards no properties has hidden in one of an app's layers, as far as its label tells. */
export function hiddenIn(layer: Layer, app: object): 'one of our handlers' | 'a router' | undefined {
  if (layer.route || layer.handle.stack || roleOf(layer)) return undefined;
  if (layer.name.startsWith(LABEL)) return 'one of our handlers';
  if (!isWrapped(layer)) return undefined;
  // All routers are one function. A minifier may give its name to a middleware too, but where wrappers forward what our
  // handlers have, they would have forwarded a router's layers.
  const forwards = (each: Layer): boolean =>
    (isWrapped(each) && roleOf(each) !== undefined) || ((each.route ?? each.handle).stack?.some(forwards) ?? false);
  return layer.name === routerOf(app)?.name && !layersOf(app).some(forwards) ? 'a router' : undefined;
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

/**
 * The route that a handler of ours is running in, if the request leaves the handler behind with that route. Express never
 * clears `req.route`, so inside a `use` it may be an earlier route's.
 */
export function enclosingRoute(req: Request, next: NextFunction, role: object): unknown {
  const stack: Layer[] | undefined = req.route?.stack;
  // A `use` is given the router's own `next`. A route has another, unless a tracer has wrapped either.
  if (!stack || next === req.next) return undefined;
  if (!stack.some((layer) => roleOf(layer) === role) && !STEPS_THROUGH_ROUTE.test(codeOf(next))) return undefined;
  return stack.some(({ handle }) => handle.stack) ? undefined : req.route;
}

/** What the handlers of ours stand for in the last route that Express has chosen, whether or not they have run. */
export function rolesInRoute({ route, method }: Request): object[] {
  const stack: Layer[] = route?.stack ?? [];
  const own = method === 'HEAD' && !route?.methods?.head ? 'get' : method.toLowerCase();
  return stack.flatMap((layer) => ((layer.method ?? own) === own && roleOf(layer)) || []);
}

/** Something that a request's path leads to. */
export type Stop =
  | { readonly is: 'handler'; readonly role: object; readonly base: string }
  /** Express keeps a sub-app in a closure, so what is in it shows only once the request is there. */
  | { readonly is: 'sub-app'; readonly isSpecific: boolean }
  /** The end of a route. It is `final` if it is for the request's method, and so likely to answer. */
  | { readonly is: 'route'; readonly final: boolean; readonly isSpecific: boolean };

/** Whether a route is for paths of its own, rather than for whatever is left, as a front end's `*` or `/:page` is. */
function isSpecific(path: unknown, base: string): boolean {
  if (Array.isArray(path)) return path.every((each) => isSpecific(each, base));
  return typeof path === 'string' && !path.includes('*') && (base !== '' || /^\/$|\/[^:{]/.test(path));
}

/** `app.all` lists every method. Such a route is most often a guard. */
function isForAll(stack: readonly Layer[]): boolean {
  return new Set(stack.map(({ method }) => method)).size > 20;
}

function* stopsIn(layers: readonly Layer[], method: string, base: string, path: string): Generator<Stop> {
  for (const layer of layers) {
    const matched = matchOf(layer, path);
    if (matched === undefined) continue;
    const inner = layer.route ? base : base + matched.replace(/\/$/, '');
    const own = layer.route?.stack.filter((each) => !each.method || each.method === method) ?? [layer];
    for (const role of own.flatMap((each) => roleOf(each) ?? [])) yield { is: 'handler', role, base: inner };
    if (layer.route) {
      const final = own.some((each) => each.method) && !isForAll(layer.route.stack);
      yield { is: 'route', final, isSpecific: isSpecific(layer.route.path, base) };
    } else if (isSubApp(layer)) yield { is: 'sub-app', isSpecific: inner !== '' };
    else if (layer.handle.stack)
      yield* stopsIn(layer.handle.stack, method, inner, path.slice(matched.length).replace(/^\/?/, '/'));
  }
}

/** The stops in the app that the request is in, if that app is mounted at `base`. None if they cannot be read. */
export function stopsOf(req: Request, base = req.baseUrl): Stop[] {
  try {
    const path = (req.baseUrl + req.path).slice(base.length) || '/';
    return [...stopsIn(layersOf(req.app), req.method.toLowerCase(), base, path)];
  } catch {
    return [];
  }
}

/** The stops before and after the handler of ours that is running, or `undefined` if it cannot be found among them. */
export function stopsAround(req: Request, role: object): { before: Stop[]; after: Stop[] } | undefined {
  const segments = req.baseUrl.split('/');
  for (let count = 1; count <= segments.length; count++) {
    const stops = stopsOf(req, segments.slice(0, count).join('/'));
    const index = stops.findIndex((stop) => stop.is === 'handler' && stop.role === role && stop.base === req.baseUrl);
    if (index !== -1) return { before: stops.slice(0, index), after: stops.slice(index + 1) };
  }
  return undefined;
}

/** The stops as far as the first route that is likely to answer. */
export function untilAnswered(stops: readonly Stop[]): Stop[] {
  const last = stops.findIndex((stop) => stop.is === 'route' && stop.final);
  return stops.slice(0, last === -1 ? undefined : last + 1);
}

export function rolesIn(stops: readonly Stop[]): object[] {
  return stops.flatMap((stop) => (stop.is === 'handler' ? [stop.role] : []));
}

/**
 * Calls `listener` whenever the request enters a sub-app, before any handler there. What it throws goes to the error
 * handlers. Returns the function that stops it. An app reads `res.locals` right after it has made the request its own.
 */
export function onEnteringApp(req: Request, res: Response, listener: () => void): () => void {
  const seen = new Set<unknown>();
  for (let app: { parent?: object } | undefined = req.app as object; app; app = app.parent) seen.add(app);
  const [request, response] = [req, res].map(Object.getPrototypeOf);
  let { locals } = res;
  const stop = () => void Object.defineProperty(res, 'locals', { value: locals, writable: true });
  Object.defineProperty(res, 'locals', {
    configurable: true,
    set(value) {
      locals = value;
    },
    get() {
      if (seen.has(req.app)) return locals;
      seen.add(req.app);
      try {
        listener();
      } catch (error) {
        stop();
        Object.setPrototypeOf(req, request);
        Object.setPrototypeOf(res, response);
        throw error;
      }
      return locals;
    },
  });
  return stop;
}

/** The sub-app behind a layer, for OpenAPI. Serving a request never calls this. */
export function subAppOf(layer: Layer): object | undefined {
  if (!isMountedByApp(layer)) return (layer.handle as { request?: { app?: object } }).request?.app;
  // The first thing that an app does to a request is to give it its own prototype. This stand-in loses its URL at that
  // moment, so it leaves again before any middleware sees it.
  let app: object | undefined;
  const req = {
    method: 'GET',
    headers: {},
    baseUrl: '',
    originalUrl: '/',
    app: { request: Object.prototype, response: Object.prototype },
    get url() {
      app ??= Object.getPrototypeOf(req).app;
      return app ? undefined : '/';
    },
  };
  const nothing = () => {};
  const res = { setHeader: nothing, on: nothing, once: nothing, removeListener: nothing };
  try {
    (layer.handle as RequestHandler)(req as never, res as never, nothing);
  } catch {
    // A wrapper that needs a real request.
  }
  return app ?? Object.getPrototypeOf(req).app;
}
