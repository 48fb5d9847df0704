import { Exclude, Transform, Type } from 'class-transformer';
import { ArrayMaxSize, IsInt, IsString, MaxLength, Min, ValidateBy, ValidateNested } from 'class-validator';
import { AsDate, AsInt, AsMap, AsSet, AsString, annotate, createMapper, Mask, Unwrapped } from 'express-advice';
import { expect, test } from 'vitest';
import { field, issuesOf } from '../support/mapping';

const hidden = () => Exclude({ toPlainOnly: true });
const refusing = (message) => ValidateBy({ name: 'never', validator: { validate: () => false } }, { message });
const Child = annotate(class {}, { pin: [IsInt(), Min(0)] });
const Late = annotate(class {}, { pins: [AsMap(), AsInt()] });

test.for([
  ['a bad value', () => [AsMap(), AsInt()], { SECRET: 'SECRET' }, 'value.***'],
  ['a bad key', () => [AsMap({ keys: ['a'] }), AsInt()], { SECRET: 1 }, 'value.***'],
  ["a child's rule", () => [AsMap(), Type(() => Child), ValidateNested()], { SECRET: { pin: -1 } }, 'value.***.pin'],
  ['a map in a child', () => [Type(() => Late)], { pins: { SECRET: 'x' } }, 'value.pins.***'],
  [
    'a map that a transform gives later',
    () => [Transform(async ({ value }) => JSON.parse(value)), Type(() => Late), ValidateNested()],
    '{"pins":{"SECRET":"x"}}',
    'value.pins.***',
  ],
  ['an unknown key', () => [Type(() => Child)], { pin: 1, SECRET: 1 }, 'value.***'],
])("a hidden field's keys are not repeated, but a visible one's are: %s", async ([, decorators, sent, path]) => {
  const issuesWith = (more) => issuesOf(field([...more, ...decorators()], { unknownFields: 'reject' }).read(sent));
  const issues = await issuesWith([hidden()]);
  expect(issues.map((issue) => issue.path)).toEqual([path]);
  expect(JSON.stringify(issues)).not.toContain('SECRET');
  expect((await issuesWith([]))[0].path).toBe(path.replace('***', 'SECRET'));
});

test('the key of a visible map is shown on the way to a hidden field', async () => {
  const Login = annotate(class {}, { pin: [hidden(), AsInt()] });
  const [issue] = await issuesOf(field([AsMap(), Type(() => Login)]).read({ ann: { pin: 'SECRET' } }));
  expect([issue.path, issue.message.includes('SECRET')]).toEqual(['value.ann.pin', false]);
});

test.for([
  ['numbers', [], [4242, 7], ({ value }) => `bad: ${value.join(' and ')}`, 'bad: *** and ***'],
  ['a late item', [], [...Array(30).fill('a'), 'SECRET'], ({ value }) => `bad: ${value.at(-1)}`, 'bad: ***'],
  ['changed text', [], ['secret'], ({ value }) => `bad: ${value[0].toUpperCase()}`, 'bad: ***'],
  ['nested lists', [], [['SECRET']], ({ value }) => `bad: ${value[0][0]}`, 'bad: ***'],
  ['a set', [AsSet(), AsString()], ['SECRET'], ({ value }) => `bad: ${[...value]}`, 'bad: ***'],
  ['a map', [AsMap(), AsInt()], { SECRET: 4242 }, ({ value }) => `bad: ${[...value]}`, 'bad: ***,***'],
  ['a record', [], { SECRET: 1 }, ({ value }) => `bad: ${Object.keys(value)}`, 'bad: ***'],
  ["a child's field", [Type(() => Child)], { pin: 4242 }, ({ value }) => `bad: ${value.pin}`, 'bad: ***'],
  ['by way of the object', [], ['SECRET'], ({ object }) => `bad: ${object.value[0]}`, 'bad: ***'],
  ['text by way of the object', [], 'SECRET', ({ object }) => `bad: ${object.value}`, 'bad: ***'],
  ['a number by way of the object', [], 4242, ({ object }) => `bad: ${object.value}`, 'bad: ***'],
  ['a date', [AsDate()], '1970-01-02T00:00:00Z', ({ value }) => `bad: ${value.toISOString()}`, 'value is not valid'],
  ['its size', [AsSet(), AsString()], ['a', 'b'], ({ value }) => `bad: ${value.size}`, 'bad: 2'],
])('a message function cannot repeat a hidden value: %s', async ([, decorators, sent, message, shown]) => {
  expect(await field([hidden(), ...decorators, refusing(message)]).refusal(sent)).toBe(shown);
});

test("a masked list's rules keep their own messages", async () => {
  const each = { each: true, message: ({ value }) => `too long: ${value.filter((item) => item.length > 2)}` };
  const type = annotate(class {}, { pins: [Mask(), IsString({ each: true }), MaxLength(2, each), ArrayMaxSize(0)] });
  expect((await issuesOf(createMapper().read({ pins: ['SECRET'] }, type))).map(({ message }) => message)).toEqual([
    'pins must contain no more than 0 elements',
    'too long: ***',
  ]);
});

test('a value of an unwrapped child is not echoed if the field that holds the child is hidden', async () => {
  const Secret = annotate(class {}, { pin: [AsInt()] });
  const type = annotate(class {}, { secret: [Unwrapped(), Exclude({ toPlainOnly: true }), Type(() => Secret)] });
  await expect(createMapper().read({ pin: '12x4' }, type)).rejects.toThrow('pin must be a whole number, not ***');
});
