import { ValidationTypes } from 'class-validator';
import { within } from '../../base/options';
import { type Class, type Fields, isMap, isPlainObject, isPromise, isSet, memo } from '../../base/values';
import { isInView, type Layout, layoutOf, type Member } from '../../plan/layout';
import { planOf } from '../../plan/plan';
import { isDescendedInto, type Rules, rulesOf } from '../../plan/rules';
import type { ReadVariant } from '../read/readers';
import type { ReadRun } from '../read/run';
import { type CheckStep, checkLoop } from '../unroll';
import { childTest } from './children';
import { noteBroken, type Test, testOf } from './constraint';
import { meaningOf } from './exact';

type Checker = (object: Fields, run: ReadRun) => void;

const nothing: Checker = () => {};

/**
 * Runs class-validator's rules over what was bound. This is a pass of its own, because a rule may look at any other
 * field, and because a `@Transform` may have put an instance of any class in a field.
 */
export class Checkers {
  private readonly classes = new WeakMap<object, Checker>();

  constructor(private readonly variant: ReadVariant) {}

  /**
   * Descends into a bound value. `onScalar` hears of what is neither an object nor a collection. Each place gets its own
   * walk, which remembers the class that it saw last.
   */
  walker(onScalar?: Test): Test {
    let lastType: unknown = nothing;
    let lastChecker = nothing;

    const walk: Test = (value, owner, run) => {
      if (typeof value !== 'object' || value === null) {
        if (value !== undefined) onScalar?.(value, owner, run);
      } else if (Array.isArray(value)) {
        for (let index = 0; index < value.length && !run.isFull; index++) visit(value[index], index, index, owner, run);
      } else if (value.constructor === lastType) lastChecker(value as Fields, run);
      else walkOther(value, owner, run);
    };

    function visit(item: unknown, key: string | number, position: number, owner: Fields, run: ReadRun): void {
      const mark = run.notes.length;
      walk(item, owner, run);
      if (run.notes.length !== mark) run.placeItem(mark, key, position);
    }

    const walkOther = (value: object, owner: Fields, run: ReadRun): void => {
      if (isSet(value)) walk([...value], owner, run);
      else if (isMap(value) || isPlainObject(value)) {
        const isKeyed = isMap(value);
        for (const [position, [key, item]] of (isKeyed ? [...value] : Object.entries(value)).entries()) {
          if (isKeyed || (typeof item === 'object' && item !== null)) visit(item, String(key), position, owner, run);
        }
      } else {
        const type = Object.getPrototypeOf(value).constructor as Class;
        lastChecker = memo(this.classes, type, () => this.checkerOf(layoutOf(planOf(type), this.variant)));
        lastType = type;
        lastChecker(value as Fields, run);
      }
    };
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
    const { field, name, titles, secret } = member;
    const { property } = field;
    const { validator } = this.variant;
    const { optional, skips, conditions, constraints, awaits } = rulesOf(field, validator);
    const subject = { targetName: layout.plan.name, property: layout.rename(property) };
    const descent = this.descentOf(member, subject);
    const each = [
      ...constraints.map((rule) =>
        skipping(
          testOf(rule, subject, meaningOf(rule, field)),
          rule.type === ValidationTypes.IS_DEFINED ? undefined : skips,
        ),
      ),
      ...(descent ? [descent] : []),
    ];
    if (each.length === 0) return undefined;
    const tests = validator.stopAtFirstError ? [untilFirstIssue(each)] : each;
    const hasKey = !member.unwrapped && layout.value !== member;

    function holds(value: unknown, object: Fields, run: ReadRun): boolean {
      try {
        return conditions.every((condition) => condition(object, value));
      } catch (error) {
        run.refuse(error, value);
        return false;
      }
    }

    const hasConditions = conditions.length > 0;
    // A client cannot be asked for a field that it may not send.
    const mayBeAbsent = field.partialOf !== undefined || field.isReadOnly || !isInView(field.expose, this.variant);
    const applies = (value: unknown, object: Fields, run: ReadRun): boolean => {
      if (mayBeAbsent && value === undefined) return false;
      if ((optional && (value === undefined || value === null)) || run.markOf(object, property) === false) return false;
      return !hasConditions || holds(value, object, run);
    };

    /** `@ValidatePromise`: the rules are for what the promise gives. */
    function appliesNow(value: unknown, object: Fields, run: ReadRun): boolean {
      if (!isPromise(value)) return applies(value, object, run);
      const resume = (settled: unknown) => {
        if (applies(settled, object, run)) for (const test of tests) test(settled, object, run);
      };
      run.defer(value, resume, (error) => run.refuse(error));
      return false;
    }

    return {
      property,
      isOptional: optional,
      applies: awaits ? appliesNow : applies,
      tests,
      place(mark, object, run) {
        run.place(mark, hasKey ? run.markOf(object, property) || name : undefined, position, secret);
        if (hasKey && titles.length > 0) run.entitle(mark, () => titles);
      },
    };
  }

  private descentOf(
    { field, unwrapped }: Member,
    { targetName, property }: { targetName: string; property: string },
  ): Test | undefined {
    if (unwrapped) {
      const checker = this.checkerOf(unwrapped);
      return (value, _, run) => value && checker(value as Fields, run);
    }
    if (field.conversion?.child) {
      const test = childTest(field.shape, this.walker());
      // Reading has decided whether the field may be without a value.
      return (value, object, run) => value === undefined || value === null || test(value, object, run);
    }
    const { nested: rule, skips } = rulesOf(field, this.variant.validator);
    if (!rule) return isDescendedInto(field, this.variant.validator) ? this.walker() : undefined;
    return this.walker((value, object, run) => {
      if (value === null && skips.null) return;
      const args = { targetName, property: field.property, object, value, constraints: rule.constraints };
      noteBroken(run, { rule, code: rule.type, args, property, defaultMessage: () => undefined });
    });
  }
}

function skipping(test: Test, skips: Rules['skips'] | undefined): Test {
  if (!skips?.absent && !skips?.null) return test;
  return (value, object, run) => {
    if (value === undefined ? !skips.absent : value !== null || !skips.null) test(value, object, run);
  };
}

/** As in class-validator, a rule that is still awaited stops nothing. */
function untilFirstIssue(tests: readonly Test[]): Test {
  return (value, object, run) => {
    const { count } = run;
    for (const test of tests) if (run.count === count) test(value, object, run);
  };
}
