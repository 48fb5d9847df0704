import { servedTypes } from '../express/dictionary-router';
import { Endpoint } from '../express/endpoint';
import { combine, Mount } from '../express/mount';
import { innerLayersOf, type Layer, layersOf, matchOf, roles } from '../express/stack';
import { joinPaths, mountTemplatesOf, templatesOf } from './paths';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const ALL = ['get', 'put', 'post', 'delete', 'patch'];

/** A method and a path, with all of ours that a request passes on its way there. */
export interface Found {
  readonly method: string;
  readonly path: string;
  readonly mount: Mount | undefined;
  readonly endpoints: readonly Endpoint[];
  /** Set for a `dictionaryRouter`. */
  readonly types?: readonly string[];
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

  function add(method: string, path: string, own: readonly (Mount | Endpoint)[], types?: readonly string[]): void {
    const passed = [...middleware.filter((each) => covers(each, path)).map(({ role }) => role), ...own];
    const mount = combine(passed.filter((role) => role instanceof Mount));
    found.push({
      method,
      path: path || '/',
      mount,
      endpoints: passed.filter((role) => role instanceof Endpoint),
      types,
    });
  }

  function addRoute({ path, stack }: NonNullable<Layer['route']>, isExpress4: boolean, bases: Bases): void {
    const named = stack.flatMap(({ method }) => method ?? []);
    for (const method of named.length > 0 ? METHODS.filter((each) => named.includes(each)) : ALL) {
      const own = stack.flatMap((layer) => ((layer.method ?? method) === method && roles.get(layer.handle)) || []);
      const endpoints = own.filter((role) => role instanceof Endpoint);
      if (endpoints.length === 0 || endpoints.some(({ contract }) => contract.openApi === false)) continue;
      for (const full of under(bases(), templatesOf(path, isExpress4))) add(method, full, own);
    }
  }

  function walk(layers: readonly Layer[], bases: Bases): void {
    for (const layer of layers) {
      const inner = innerLayersOf(layer);
      const role = roles.get(layer.handle);
      const types = servedTypes.get(layer.handle);
      const here = () => under(bases(), mountTemplatesOf(layer));
      if (layer.route) addRoute(layer.route, layer.regexp !== undefined, bases);
      else if (inner) walk(inner, here);
      else if (role) middleware.push({ bases, layer, role });
      else if (types) for (const path of under(here(), ['/{type}'])) add('get', path, [], types);
    }
  }

  walk(layersOf(app), () => ['']);
  return found;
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
