import { type Class, memo } from '../base/values';
import { ANY, byDirection, type ClassPlan, type FieldPlan, isPath } from './model';
import { aliasesOf, displayNameOf } from './mongoose';
import { isEverGuarded } from './visibility';

/** A field that no decorator says anything of. */
export function bareField(property: string): FieldPlan {
  return {
    property,
    shape: ANY,
    access: 'field',
    owner: undefined,
    naming: undefined,
    emitted: undefined,
    expose: undefined,
    exposed: byDirection(() => false),
    excluded: byDirection(() => false),
    transforms: byDirection(() => []),
    rules: [],
    isOurs: false,
    demanded: false,
  };
}

/** What a class's fields imply for other keys: `local.password` for `local`, and a hidden field for its aliases. */
export function impliedBy(
  { name, fields, omitted }: ClassPlan,
  pathFields: readonly FieldPlan[],
  lineage: readonly Class[],
): ClassPlan | undefined {
  const dropped = [...(omitted ?? [])].flatMap(([property, isGuarded]) =>
    isGuarded && !isPath({ property }) ? [{ ...bareField(property), excluded: byDirection(() => true) }] : [],
  );
  const all = [...fields.filter((field) => !isPath(field)), ...pathFields, ...dropped];
  const aliases = all.filter(isEverGuarded).flatMap(({ property, excluded, mask, expose }) =>
    aliasesOf(lineage, property).map((alias) => ({
      ...bareField(alias),
      excluded,
      mask,
      expose: expose && { ...expose, name: undefined },
    })),
  );
  // Of two names of one field, the one that is exposed leaves.
  const isExposed = (alias: FieldPlan) =>
    fields.some((field) => field.property === alias.property && field.exposed.output);
  const implied = [...pathFields, ...aliases.filter((alias) => !isExposed(alias))];
  return implied.length > 0 ? planOfPaths(displayNameOf(lineage[0], name), implied) : undefined;
}

function planOfPaths(name: string, given: readonly FieldPlan[]): ClassPlan {
  const fields = new Map<string, FieldPlan>();
  const below = new Map<string, FieldPlan[]>();
  for (const field of given) {
    const dot = field.property.indexOf('.');
    if (!isPath(field)) fields.set(field.property, field);
    else
      memo(below, field.property.slice(0, dot), () => []).push({ ...field, property: field.property.slice(dot + 1) });
  }
  for (const [head, inner] of below) {
    // The keys of a plain object take neither the app's naming nor its inclusion, and a path does not change that.
    const plan: ClassPlan = { ...planOfPaths(`${name}.${head}`, inner), naming: (key) => key, include: 'always' };
    const field = fields.get(head) ?? bareField(head);
    const shape =
      field.shape.is === 'any' ? ({ is: 'either', item: { is: 'class', plan }, many: false } as const) : field.shape;
    fields.set(head, { ...field, shape, paths: plan });
  }
  const plan = { name, type: undefined, naming: undefined, include: undefined, closed: false, opened: false };
  return { ...plan, fields: [...fields.values()], isPaths: true };
}
