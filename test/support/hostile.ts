import { Type } from 'class-transformer';
import { IsEmail, IsInt, IsOptional, Length, MinDate, ValidateNested } from 'class-validator';
import * as advice from 'express-advice';
import fc from 'fast-check';

const { annotate } = advice;

const Child = annotate(class {}, { n: [IsInt()], at: [advice.AsDate({ format: 'dotnet' })] });
const Wrapper = annotate(class {}, { id: [advice.JsonValue(), advice.AsLong({ shape: 'number' })] });
const discriminator = { property: 'kind', subTypes: [{ name: 'child', value: Child }] };

const FIELDS = {
  date: [advice.AsDate({ format: 'ddd, Do MMM YY h:mm a Z', timeZone: 'Europe/London' }), MinDate(new Date(-8e15))],
  epoch: [advice.AsDate({ format: 'epoch-millis', accepts: 'YYYYMMDD' })],
  day: [advice.AsLocalDate({ format: 'dd.MM.yyyy' })],
  time: [advice.AsLocalTime()],
  local: [advice.AsLocalDateTime()],
  long: [advice.AsLong({ shape: 'auto', each: true })],
  money: [advice.AsDecimal({ scale: 2, roundInput: true, grouping: 3, prefix: '$', min: -1e15 })],
  exact: [advice.AsDecimal({ shape: 'number' })],
  int: [advice.AsInt()],
  number: [advice.AsNumber()],
  flag: [advice.AsBoolean()],
  level: [advice.AsEnum([1, 'a']), advice.Dict({ 1: 'One' }, { validate: true, acceptLabel: true })],
  code: [advice.Dict({ 1: 'One' }, { missing: 'code' })],
  text: [advice.AsString({ coerce: true }), advice.Mask({ first: 1 }), advice.Alias('a.b')],
  bytes: [advice.AsBytes()],
  json: [advice.AsJson(() => [Child])],
  free: [advice.AsJson()],
  map: [advice.AsMap(), advice.AsInt()],
  set: [advice.AsSet(), Type(() => Number)],
  email: [IsEmail(), Length(1, 5)],
  child: [Type(() => Child), ValidateNested()],
  wrapper: [Type(() => Wrapper)],
  subtype: [Type(() => Child, { discriminator })],
};

/** A class with an optional field of every kind. */
export const Everything = annotate(
  class {},
  Object.fromEntries(Object.entries(FIELDS).map(([name, decorators]) => [name, [...decorators, IsOptional()]])),
);

const PIECES = [
  ...'0123456789-+.,:/ TZe$[]{}"%&=',
  ...[
    '2024',
    '0000',
    '9999',
    '-03-05',
    '02',
    '31',
    '60',
    '18:00',
    ':00',
    '+08:00',
    'Mar',
    'Tue, ',
    '5th ',
    ' pm',
    ' GMT',
    ' CST',
    '年',
    '９',
    'W10',
    '/Date(',
    ')/',
  ],
  ...['9007199254740993', '8640000000000000', '1e400', '1e-400', 'One', 'child', 'true', '__proto__', '\0', '\ud800'],
];

const fieldNames = fc.constantFrom(
  ...Object.keys(FIELDS),
  'a',
  'b',
  'n',
  'at',
  'kind',
  '__proto__',
  'constructor',
  'toString',
  'length',
  'then',
  'toJSON',
);

/** Text that is nearly a date, a number or JSON. */
export const nearMisses = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 9 });

export const { value: hostileValues } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: nearMisses, weight: 5 },
    fc.oneof(fc.double(), fc.integer(), fc.maxSafeInteger(), fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fieldNames, tie('value'), { maxKeys: 3 }),
  ),
}));

export const hostileBodies = fc.dictionary(fieldNames, hostileValues, { minKeys: 1, maxKeys: 2 });
