import * as rules from 'class-validator';
import { expect, test } from 'vitest';

// Some DTOs are loaded before this package is.
const early = [rules.Min(1), rules.IsEmail(), ownRule('min', 'at least 10'), strictEmail()].map(ruleOf);
const { AsDecimal, AsLong, annotate, createMapper } = await import('express-advice');
const { builtInOf } = await import('../../src/decorators/library-rules');
const { codesOf, field } = await import('../support/mapping');

function ruleOf(decorator) {
  class Holder {}
  decorator(Holder.prototype, 'value');
  return rules.getMetadataStorage().getTargetValidationMetadatas(Holder, '', false, false)[0];
}

function ownRule(name, message) {
  return rules.ValidateBy({
    name,
    constraints: [1],
    validator: { validate: (value) => value >= 10, defaultMessage: () => message },
  });
}

/** `@IsEmail()` as its source has it, with one condition more. */
function strictEmail() {
  return rules.ValidateBy({
    name: 'isEmail',
    constraints: [undefined],
    validator: {
      validate: (value, args) => rules.isEmail(value, args?.constraints[0]) && !value.endsWith('.test'),
      defaultMessage: rules.buildMessage((each) => `${each}$property must be an email`),
    },
  });
}

test("each of class-validator's rules is known for its own, with and without each", () => {
  const names = Object.keys(rules).filter(
    (name) => /^[A-Z][a-z]/.test(name) && !/^Valid|^Meta|^Allow|^IsOptional/.test(name),
  );
  expect(names.length).toBeGreaterThan(95);
  for (const name of names) {
    const given = { IsIn: [1], IsNotIn: [1], IsInstance: Date }[name] ?? {};
    for (const each of [false, true]) {
      const rule = ruleOf(Reflect.get(rules, name)(given, ...Array(3).fill({ each })));
      expect(builtInOf(rule), name).toEqual({ isProven: true });
    }
  }
});

test("an app's rule under a built-in name is run as it was written, on a kind of ours too", async () => {
  for (const message of ['at least 10', '$property must not be less than $constraint1']) {
    const { read } = field([AsLong(), ownRule('min', message)]);
    expect([await read(10), await codesOf(read(5))]).toEqual([10n, ['value min']]);
  }
  expect(await codesOf(field(strictEmail()).read('a@example.test'))).toEqual(['value isEmail']);
});

test('a rule that is older than this package is known by its message, and is never passed over', async () => {
  expect(early.map(builtInOf)).toEqual([{ isProven: false }, { isProven: false }, undefined, { isProven: false }]);
  expect(await codesOf(createMapper().read({ value: 'a@example.test' }, early[3].target))).toEqual(['value isEmail']);
  const type = annotate(early[0].target, { value: [AsLong()] });
  expect(await createMapper().read({ value: 5 }, type)).toEqual({ value: 5n });
});

test("a rule means the same whatever its wrapper's class is called", async () => {
  const { target, constraintCls } = ruleOf(rules.NotEquals(0));
  Object.defineProperty(constraintCls, 'name', { value: 'a' });
  expect(await codesOf(createMapper().read({ value: 0 }, annotate(target, { value: [AsDecimal()] })))).toEqual([
    'value notEquals',
  ]);
});

test("a subclass's nameless constraint does not replace another one whose class has the same name", async () => {
  function constraint(validate) {
    class a {
      validate = validate;
    }
    rules.ValidatorConstraint()(a);
    return rules.Validate(a);
  }
  const Base = annotate(class {}, { value: [constraint((value) => value > 0)] });
  const Sub = annotate(class extends Base {}, { value: [constraint((value) => value < 10)] });
  expect(await codesOf(createMapper().read({ value: -1 }, Sub))).toEqual(['value a']);
});
