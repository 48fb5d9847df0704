import { ValidationTypes } from 'class-validator';
import { type Class, lineageOf } from '../base/values';
import { ownRules, type ValidationMetadata } from '../decorators/foreign';
import { type ClassPlan, type FieldPlan, leafOf, plansIn, type Shape } from './model';
import { isDescendedInto, suggestsList } from './rules';

const canRefuse = ({ type }: ValidationMetadata) =>
  type === ValidationTypes.CUSTOM_VALIDATION || type === ValidationTypes.IS_DEFINED;

const isInput = ({ excluded, injected, access }: FieldPlan) =>
  !excluded.input && !injected && (access === 'field' || access === 'setter');

/** The classes that a client's data can reach from a type. */
function inputPlansOf(shape: Shape, found = new Set<ClassPlan>()): Set<ClassPlan> {
  for (const plan of plansIn(shape)) {
    if (found.has(plan)) continue;
    found.add(plan);
    for (const field of plan.fields.filter(isInput)) inputPlansOf(field.shape, found);
  }
  return found;
}

/** The name of a class with rules that a field holds, at any depth. */
export function ruledClassIn({ shape, emitted }: FieldPlan): string | undefined {
  const hasRules = ({ fields }: ClassPlan) => fields.filter(isInput).some(({ rules }) => rules.flat().some(canRefuse));
  if (shape.is !== 'any') return [...inputPlansOf(shape)].find(hasRules)?.name;
  // A class that only TypeScript has named is not planned, since that could fail where nothing failed before.
  const isRuled =
    typeof emitted === 'function' && lineageOf(emitted as Class).some((link) => ownRules(link).some(canRefuse));
  return isRuled ? emitted.name : undefined;
}

function remedyFor({ shape, emitted, rules }: FieldPlan): string {
  if (shape.is === 'any') return `add @AsObject(() => ${(emitted as Class).name})`;
  const leaf = leafOf(shape);
  if (shape.is !== 'either' || leaf.is !== 'class') return 'add @ValidateNested()';
  const each = suggestsList(rules) || emitted === Array ? ', { each: true }' : '';
  return `use @AsObject(() => ${leaf.plan.name}${each}) in place of @Type, or add @ValidateNested()`;
}

/** A sentence for each field of an input's type whose child has rules that never run. */
export function uncheckedChildrenOf(shape: Shape): string[] {
  // The values of a `{ key: type }` are always checked.
  const classes = [...inputPlansOf(shape)].filter((plan) => plan.type);
  return classes.flatMap(({ name, fields }) =>
    fields.flatMap((field) => {
      const ruled = isInput(field) && !isDescendedInto(field, {}) && ruledClassIn(field);
      return ruled ? `${name}.${field.property}: the rules of ${ruled} are never checked; ${remedyFor(field)}` : [];
    }),
  );
}

/** A sentence if an input's type names `File` as it would a DTO, which reads no upload. */
export function bareFilesOf(shape: Shape): string[] {
  const bare = [...inputPlansOf(shape)].find(({ type }) => type === File || type === Blob);
  return bare ? [`${bare.name} as a type takes no upload; give the body a class, and its field @AsFile()`] : [];
}
