import type { ValidatorConstraintInterface } from 'class-validator';
import { type Fields, isMap, isSet, isThenable } from '../../base/values';
import type { ValidationMetadata } from '../../decorators/foreign';
import { wrappedValidatorOf } from '../../decorators/library-rules';
import { constraintOf } from '../../plan/rules';
import type { ReadRun } from '../read/run';
import { blame } from './blame';
import type { Meaning } from './exact';
import { shortcutOf } from './shortcuts';
import { type BrokenRule, wordRule } from './wording';

/** Runs one rule on a field's value, and notes an issue if it is broken. */
export type Test = (value: unknown, object: Fields, run: ReadRun) => void;

/** How a field is called in messages. */
export interface Subject {
  readonly targetName: string;
  readonly property: string;
}

export function noteBroken(run: ReadRun, broken: BrokenRule): void {
  run.add({
    code: broken.code,
    context: broken.rule.context,
    word: (field, secret) => wordRule(broken, run.caller, field, secret),
  });
}

export function testOf(
  rule: ValidationMetadata,
  { targetName, property: shownProperty }: Subject,
  meaning?: Meaning,
): Test {
  const constraint = constraintOf(rule);
  const { propertyName: property, constraints, each } = rule;
  const { validateIf } = rule as { validateIf?: (object: object, value: unknown) => unknown };
  const code = constraint.name || rule.type;
  // The app's own classes come from its container each time.
  const fixed = wrappedValidatorOf(rule);

  function fail(run: ReadRun, validator: ValidatorConstraintInterface, value: unknown, object: Fields): void {
    const args = { targetName, property, object, value, constraints };
    noteBroken(run, {
      rule,
      code,
      args,
      property: shownProperty,
      defaultMessage: (given) => validator.defaultMessage?.(given),
    });
  }

  function conclude(
    outcome: unknown,
    run: ReadRun,
    validator: ValidatorConstraintInterface,
    value: unknown,
    object: Fields,
  ): void {
    if (isThenable(outcome)) {
      run.defer(
        outcome,
        (valid) => valid || fail(run, validator, value, object),
        (error) => blame({ error, isAsync: true, rule, code, value, object }, run),
      );
    } else if (!outcome) fail(run, validator, value, object);
  }

  if (fixed && !each && !validateIf && !meaning) {
    const validate = fixed.validate.bind(fixed);
    const shortcut = shortcutOf(rule);
    const test: Test = (value, object, run) => {
      try {
        const outcome = validate(value, { targetName, property, object, value, constraints });
        if (outcome !== true) conclude(outcome, run, fixed, value, object);
      } catch (error) {
        blame({ error, isAsync: false, rule, code, value, object }, run);
      }
    };
    return shortcut ? (value, object, run) => shortcut(value) || test(value, object, run) : test;
  }
  return (value, object, run) => {
    const validator = fixed ?? constraint.instance;
    try {
      if (validateIf && !validateIf(object, value)) return;
      const args = { targetName, property, object, value, constraints };
      const original = (item: unknown) => validator.validate(item, args);
      const validate = meaning ? (item: unknown) => meaning(item, original, () => run.caller.zone) : original;
      conclude(each ? validateEach(validate, value) : validate(value), run, validator, value, object);
    } catch (error) {
      blame({ error, isAsync: false, rule, code, value, object }, run);
    }
  };
}

function validateEach(validate: (item: unknown) => unknown, value: unknown): unknown {
  if (!(Array.isArray(value) || isSet(value) || isMap(value))) return validate(value);
  const pending: PromiseLike<unknown>[] = [];
  let valid = true;
  for (const item of value.values()) {
    // An item that could not be read already has its issue.
    if (item === undefined) continue;
    const outcome = validate(item);
    if (isThenable(outcome)) {
      // A later item may throw before anything awaits this one.
      outcome.then(undefined, () => {});
      pending.push(outcome);
    } else if (!outcome) valid = false;
  }
  return pending.length === 0 ? valid : Promise.all(pending).then((outcomes) => valid && outcomes.every(Boolean));
}
