import type { RouteContract } from '../advice/advice';
import { DefinitionError } from '../base/options';
import { Listing } from '../express/dictionary-router';
import { Endpoint } from '../express/endpoint';
import { hiddenIn, isSubApp, type Layer, layersOf, matchOf, roleOf, subAppOf } from '../express/layers';
import { combine, Mount } from '../express/mount';
import { joinPaths, mountTemplatesOf, Templates, templatesOf } from './paths';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const ALL = ['get', 'put', 'post', 'delete', 'patch'];

/** A method and a path, with all of ours that a request passes on its way there. */
export interface Found {
  readonly method: string;
  readonly path: string;
  /** The path as the document lists it, whose parameters may have other names. */
  readonly template: string;
  readonly mount: Mount | undefined;
  readonly endpoints: readonly Endpoint[];
  /** Set for a `dictionaryRouter`. */
  readonly listing?: Listing | undefined;
}

/** The last contract on the way that has an option. */
export function lastWith({ endpoints }: Found, option: keyof RouteContract): Endpoint | undefined {
  return endpoints.findLast(({ contract }) => contract[option] !== undefined);
}

/** Paths are worked out only for routes that are described, so that an odd path elsewhere is no error. */
type Bases = () => string[];

/** An `advice()` or a `route()` that is mounted with `use`, and so holds for later routes under its path. */
interface Middleware {
  readonly bases: Bases;
  readonly layer: Layer;
  readonly role: Mount | Endpoint;
}

export function findRoutes(app: object): Found[] {
  const found: Found[] = [];
  const middleware: Middleware[] = [];
  const templates = new Templates();
  let hasSeenRoute = false;

  function visibleRoleOf(layer: Layer): object | undefined {
    const role = roleOf(layer);
    const lost = hiddenIn(layer, app);
    if (lost) throw hidden(lost);
    hasSeenRoute ||= role instanceof Endpoint || role instanceof Listing;
    return role;
  }

  function add(method: string, path: string, own: readonly object[], listing?: Listing): void {
    const passed = [...middleware.filter((each) => covers(each, path)).map(({ role }) => role), ...own];
    const mount = combine(passed.filter((role) => role instanceof Mount));
    found.push({
      method,
      path: path || '/',
      template: templates.listedAs(path || '/'),
      mount,
      endpoints: passed.filter((role) => role instanceof Endpoint),
      listing,
    });
  }

  function addRoute({ path, stack }: NonNullable<Layer['route']>, isExpress4: boolean, bases: Bases): void {
    const named = stack.flatMap(({ method }) => method ?? []);
    for (const method of named.length > 0 ? METHODS.filter((each) => named.includes(each)) : ALL) {
      const own = stack.flatMap((layer) => ((layer.method ?? method) === method && visibleRoleOf(layer)) || []);
      const endpoints = own.filter((role) => role instanceof Endpoint);
      if (endpoints.length === 0 || endpoints.some(({ contract }) => contract.openApi === false)) continue;
      for (const full of under(bases(), templatesOf(path, isExpress4))) add(method, full, own);
    }
  }

  function walk(layers: readonly Layer[], bases: Bases): void {
    for (const layer of layers) {
      const inner = innerLayersOf(layer);
      const role = visibleRoleOf(layer);
      const here = () => under(bases(), mountTemplatesOf(layer));
      if (layer.route) addRoute(layer.route, layer.regexp !== undefined, bases);
      else if (inner) walk(inner, here);
      else if (role instanceof Mount || role instanceof Endpoint) middleware.push({ bases, layer, role });
      else if (role instanceof Listing) for (const path of under(here(), ['/{type}'])) add('get', path, [], role);
    }
  }

  walk(layersOf(app), () => ['']);
  if (hasSeenRoute) return found;
  throw new DefinitionError(
    'no route() is in sight; call openApi() after the routes are mounted, and wrap none of them',
  );
}

function hidden(what: string): DefinitionError {
  return new DefinitionError(
    `${what} is hidden by a wrapper, as of a tracer; make the document in a process without it`,
  );
}

/** The layers inside a router or a sub-app, if the layer is one. */
function innerLayersOf(layer: Layer): readonly Layer[] | undefined {
  if (layer.route) return undefined;
  if (isSubApp(layer)) {
    const app = subAppOf(layer);
    if (!app) throw hidden('a sub-app');
    return layersOf(app);
  }
  return layer.handle.stack;
}

function under(bases: readonly string[], paths: readonly string[]): string[] {
  return bases.flatMap((base) => paths.map((path) => joinPaths(base, path)));
}

function covers({ bases, layer }: Middleware, path: string): boolean {
  const sample = (template: string) => template.replace(/\{[^}]+\}/g, '1').replace(/\/$/, '');
  return bases()
    .map(sample)
    .some(
      (base) =>
        `${sample(path)}/`.startsWith(`${base}/`) &&
        matchOf(layer, sample(path).slice(base.length) || '/') !== undefined,
    );
}
