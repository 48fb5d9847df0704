import { DefinitionError } from '../base/options';
import { memo } from '../base/values';
import type { Layer } from '../express/layers';

const PARAMETER = /\{([^}]+)\}/g;
const LEAVE_OUT = 'or leave its routes out with openApi: false';

function unsupported(path: unknown): DefinitionError {
  return new DefinitionError(
    `OpenAPI cannot express the path ${String(path)}; use literal text and :parameters, ${LEAVE_OUT}`,
  );
}

/** An Express path as OpenAPI templates. An optional part gives one template with it and one without. */
export function templatesOf(path: unknown, isExpress4: boolean): string[] {
  if (Array.isArray(path)) return path.flatMap((each) => templatesOf(each, isExpress4));
  if (typeof path !== 'string') throw unsupported(path);
  const optional = isExpress4 ? /([/.]?:\w+(?:\([^()]*\))?)\?/ : /(?<!\\)\{([^{}]*)\}/;
  if (optional.test(path)) return templatesOf([path.replace(optional, ''), path.replace(optional, '$1')], isExpress4);
  const piece = isExpress4
    ? /:(\w+)(?:\([^()]*\))?|\\(\W)|[*+?()[\]{}|^$\\]/g
    : /:(?:([$\p{ID_Continue}]+)|"([^"]+)")|\\([^{}])|[*\\]/gu;
  return [
    path.replace(piece, (_, ...groups: (string | undefined)[]) => {
      const [name, escaped] = isExpress4 ? groups : [groups[0] ?? groups[1], groups[2]];
      if (name === undefined && escaped === undefined) throw unsupported(path);
      return name === undefined ? (escaped as string) : `{${name}}`;
    }),
  ];
}

/** The templates of the path at which a router or a middleware is mounted. Never a guess. */
export function mountTemplatesOf(layer: Layer): string[] {
  if (layer.slash || layer.regexp?.fast_slash) return [''];
  if (layer.regexp) return templatesOf(pathsFromRegExp(layer.regexp, layer.keys ?? []), true);
  if (layer.rawPath !== undefined) return templatesOf(layer.rawPath, false);
  throw new DefinitionError(
    `this Express 5 does not keep the paths of mounted routers; run "npm update router" for router 2.3 or later, ${LEAVE_OUT}`,
  );
}

/** Undoes what Express 4 does to a mount path, for those made only of literal text and whole-segment parameters. */
function pathsFromRegExp(regexp: RegExp, keys: readonly { name: string | number }[]): string[] {
  const names = keys.map(({ name }) => name);
  return regexp.source.split(/(?<=\$\))\|(?=\^)/).map((alternative) => {
    const body = /^\^(.*)\\\/\?\(\?=\\\/\|\$\)$/.exec(alternative)?.[1];
    if (body === undefined) throw unsupported(regexp);
    return body.replace(
      /(\(\?:\\\/\([^()]*\)\))(\??)|\\([/.])|[\\()[\]{}*+?|^$.:]/g,
      (_, parameter?: string, optional?: string, literal?: string) => {
        const name = parameter && names.shift();
        if (typeof name === 'string') return `/:${name}${optional}`;
        if (literal === undefined) throw unsupported(regexp);
        return literal;
      },
    );
  });
}

export function joinPaths(base: string, path: string): string {
  return `${base.replace(/\/$/, '')}${path}`.replace(/(?<=.)\/$/, '');
}

export function parametersIn(template: string): string[] {
  return Array.from(template.matchAll(PARAMETER), (match) => match[1] as string);
}

/** OpenAPI takes paths that differ only in their parameters' names for one, and no name twice in a path. */
export class Templates {
  private readonly byOutline = new Map<string, string>();

  /** The template under which a path is listed: that of the first one like it. */
  listedAs(path: string): string {
    return memo(this.byOutline, path.replace(PARAMETER, '{}'), () => {
      const later = parametersIn(path);
      const taken = new Set(later);
      // Of two with one name Express keeps the last, so that one keeps the name.
      return path.replace(PARAMETER, () => {
        const name = later.shift() as string;
        if (!later.includes(name)) return `{${name}}`;
        let number = 1;
        while (taken.has(name + number)) number++;
        taken.add(name + number);
        return `{${name}${number}}`;
      });
    });
  }
}
