import { foldKey } from '../../base/text';
import { type Fields, isMap, isPlainObject } from '../../base/values';
import { isHidden, type Layout, type Perspective } from '../../plan/layout';
import { ANY, type ClassPlan, type FieldPlan, plansIn, type Shape } from '../../plan/model';

type Filter = (value: unknown) => unknown;

/**
 * Makes a reader of fields leave out what a dotted path keeps from input. It filters what was sent, so that a child class never
 * sees it, and then what was read, which may have come from JSON text or a transform.
 */
export function guardingPaths<Source, Run>(
  { plan }: Layout,
  perspective: Perspective,
  read: (source: Source, run: Run) => unknown,
): (source: Source, run: Run) => unknown {
  if (!plan.implied) return read;
  const filter = filterOf(plan.implied, [plan], perspective);
  const heads = plan.implied.fields.filter(({ paths }) => paths).map(({ property }) => property);
  return (source, run) => {
    const target = read(filter(source) as Source, run) as Fields;
    for (const head of heads.filter((property) => Object.hasOwn(target, property))) {
      const kept = (filter({ [head]: target[head] }) as Fields)[head];
      if (kept !== target[head]) target[head] = kept;
    }
    return target;
  };
}

const DROPPED = Symbol('dropped');

/** `classes` are those that the value is declared as, which may have other names for a key. It copies only what it changes. */
function filterOf(paths: ClassPlan, classes: readonly ClassPlan[], perspective: Perspective): Filter {
  const byKey = new Map<string, Filter>();
  for (const path of paths.fields) {
    const { property } = path;
    const declared = classes.flatMap(({ fields }) => fields.filter((field) => field.property === property));
    const filter = fieldFilter(path, declared[0]?.shape ?? ANY, perspective);
    const names = declared.flatMap(({ expose, aliases = [] }) => [expose?.name ?? property, ...aliases]);
    for (const name of [property, ...names]) byKey.set(foldKey(name), filter);
  }

  return function filter(value: unknown): unknown {
    if (Array.isArray(value)) {
      const items = value.map(filter);
      return items.some((item, index) => item !== value[index]) ? items : value;
    }
    const entries = isMap(value) ? [...value] : isPlainObject(value) ? Object.entries(value) : [];
    const filtered = entries.map(([key, held]) => [key, (byKey.get(foldKey(String(key))) ?? keep)(held)] as const);
    if (filtered.every(([, held], index) => Object.is(held, entries[index]?.[1]))) return value;
    const kept = filtered.filter(([, held]) => held !== DROPPED);
    return isMap(value) ? new Map(kept) : Object.fromEntries(kept);
  };
}

const keep: Filter = (value) => value;

function fieldFilter(field: FieldPlan, shape: Shape, perspective: Perspective): Filter {
  const { paths, mask, injected } = field;
  if (injected || isHidden(field, 'input', perspective)) return () => DROPPED;
  if (paths) return filterOf(paths, plansIn(shape), perspective);
  return (value) => (typeof value === 'string' && mask?.isEcho(value) ? DROPPED : value);
}
