import { within } from '../../base/options';
import { type Class, type Fields, isPlainObject, memo } from '../../base/values';
import { type Layout, layoutOf, type Member } from '../../plan/layout';
import { planOf } from '../../plan/plan';
import { rulesOf } from '../../plan/rules';
import type { ReadVariant } from '../read/readers';
import type { ReadRun } from '../read/run';
import { type CheckStep, checkLoop } from '../unroll';
import { noteBroken, type Test, testOf } from './constraint';

type Checker = (object: Fields, run: ReadRun) => void;

/** Descends into a bound value. `onScalar` hears of what is neither an object nor a collection. */
type Walk = (value: unknown, run: ReadRun, onScalar?: (value: unknown) => void) => void;

const nothing: Checker = () => {};

/**
 * Runs class-validator's rules over what was bound. This is a pass of its own, because a rule may look at any other
 * field, and because a `@Transform` may have put an instance of any class in a field.
 */
export class Checkers {
  private readonly classes = new WeakMap<object, Checker>();

  constructor(private readonly variant: ReadVariant) {}

  /** Each place gets its own walk, which remembers the class that it saw last. */
  walker(): Walk {
    let lastType: unknown;
    let lastChecker = nothing;
    const walk: Walk = (value, run, onScalar) => {
      if (typeof value !== 'object' || value === null) {
        if (value !== undefined) onScalar?.(value);
      } else if (Array.isArray(value)) {
        for (let index = 0; index < value.length && !run.isFull; index++)
          visit(value[index], index, index, run, onScalar);
      } else if (value.constructor === lastType && lastType !== undefined) lastChecker(value as Fields, run);
      else if (value instanceof Set) walk([...value], run, onScalar);
      else if (value instanceof Map || isPlainObject(value)) {
        const entries = value instanceof Map ? [...value] : Object.entries(value);
        entries.forEach(([key, item], position) => {
          visit(item, String(key), position, run, value instanceof Map ? onScalar : undefined);
        });
      } else {
        const type = Object.getPrototypeOf(value).constructor as Class;
        const checker = memo(this.classes, type, () => this.checkerOf(layoutOf(planOf(type), this.variant)));
        [lastType, lastChecker] = [type, checker];
        checker(value as Fields, run);
      }
    };
    function visit(
      item: unknown,
      key: string | number,
      position: number,
      run: ReadRun,
      onScalar?: (value: unknown) => void,
    ): void {
      const mark = run.notes.length;
      walk(item, run, onScalar);
      if (run.notes.length !== mark) run.place(mark, key, position);
    }
    return walk;
  }

  private checkerOf(layout: Layout): Checker {
    const steps = layout.members.flatMap(
      (member, position) =>
        within(`${layout.plan.name}.${member.field.property}`, () => this.stepOf(layout, member, position)) ?? [],
    );
    return steps.length > 0 ? checkLoop(steps) : nothing;
  }

  private stepOf(layout: Layout, member: Member, position: number): CheckStep<ReadRun> | undefined {
    const { field, name, secret } = member;
    const { property } = field;
    const { optional, conditions, constraints, awaits } = rulesOf(field, this.variant.groups);
    const subject = { targetName: layout.plan.name, property: layout.rename(property) };
    const descent = this.descentOf(member, subject);
    const tests = [...constraints.map((rule) => testOf(rule, subject)), ...(descent ? [descent] : [])];
    if (tests.length === 0) return undefined;
    const hasKey = !member.unwrapped && layout.value !== member;

    function testAll(value: unknown, object: Fields, run: ReadRun): void {
      if (optional && (value === undefined || value === null)) return;
      if (conditions.length > 0 && !holds(value, object, run)) return;
      for (let index = 0; index < tests.length; index++) (tests[index] as Test)(value, object, run);
    }

    function holds(value: unknown, object: Fields, run: ReadRun): boolean {
      try {
        return conditions.every((condition) => condition(object, value));
      } catch (error) {
        run.refuse(error, value);
        return false;
      }
    }

    function testLater(promise: Promise<unknown>, object: Fields, run: ReadRun): void {
      run.defer(
        promise,
        (settled) => testAll(settled, object, run),
        (error) => run.refuse(error),
      );
    }

    const check: Test = (value, object, run) => {
      const sentAs = run.markOf(object, property);
      if (sentAs === false) return;
      const mark = run.notes.length;
      if (awaits && value instanceof Promise) testLater(value, object, run);
      else testAll(value, object, run);
      if (run.notes.length !== mark) run.place(mark, hasKey ? (sentAs ?? name) : undefined, position, secret);
    };
    return { property, check };
  }

  /** A child is validated under `@ValidateNested`, as in class-validator, and always where its nesting is ours. */
  private descentOf(
    { field, unwrapped }: Member,
    { targetName, property }: { targetName: string; property: string },
  ): Test | undefined {
    if (unwrapped) {
      const checker = this.checkerOf(unwrapped);
      return (value, _, run) => value && checker(value as Fields, run);
    }
    const walk = this.walker();
    const rule = rulesOf(field, this.variant.groups).nested;
    if (!rule) return field.conversion?.kind.wraps?.type ? (value, _, run) => walk(value, run) : undefined;
    return (value, object, run) =>
      walk(value, run, (scalar) => {
        const args = { targetName, property: field.property, object, value: scalar, constraints: rule.constraints };
        noteBroken(run, { rule, code: rule.type, args, property, defaultMessage: () => undefined });
      });
  }
}
