import type { FileRules } from '../kinds/kind';
import { type ClassPlan, innerShapeOf, plansIn, type Shape } from './model';

/** The rules of a file, or of each file in a container. */
export function fileRulesOf(shape: Shape): FileRules | undefined {
  if (shape.is === 'kind') return shape.kind.file;
  const inner = innerShapeOf(shape);
  return inner && fileRulesOf(inner);
}

/** Whether there is an `@AsFile` anywhere in a shape. */
export function hasFile(shape: Shape, seen = new Set<ClassPlan>()): boolean {
  const isNew = (plan: ClassPlan) => seen.size < seen.add(plan).size;
  return (
    fileRulesOf(shape) !== undefined ||
    plansIn(shape).some((plan) => isNew(plan) && plan.fields.some((field) => hasFile(field.shape, seen)))
  );
}
