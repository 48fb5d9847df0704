import { expect, test } from 'vitest';
import { toOpenApi30 } from '../../src/mapper/schema/openapi-30';
import { expectValidDocument } from '../support/openapi';

const ref = { $ref: '#/components/schemas/Other' };
const text = { type: 'string' };

const CASES: [string, Record<string, unknown>, object][] = [
  ['null', { type: ['string', 'null'], enum: ['a', null] }, { type: 'string', nullable: true, enum: ['a', null] }],
  [
    'several types',
    { type: ['string', 'integer', 'null'], pattern: '^\\d+$' },
    { anyOf: [{ type: 'string', nullable: true }, { type: 'integer' }], pattern: '^\\d+$' },
  ],
  [
    'several types beside anyOf',
    { type: ['string', 'array'], anyOf: [{ minLength: 1 }] },
    { anyOf: [{ minLength: 1 }], allOf: [{ anyOf: [text, { type: 'array', items: {} }] }] },
  ],
  [
    'a reference or null',
    { anyOf: [ref, { type: 'null' }] },
    { anyOf: [ref, { type: 'object', nullable: true, enum: [null] }] },
  ],
  ['a described reference', { ...ref, description: 'a' }, { allOf: [ref], description: 'a' }],
  ['a constant', { ...text, const: 'a', examples: ['a', 'b'] }, { ...text, enum: ['a'], example: 'a' }],
  [
    'exclusive bounds',
    { exclusiveMinimum: 0, minimum: 0, exclusiveMaximum: 9, maximum: 5 },
    { minimum: 0, exclusiveMinimum: true, maximum: 5 },
  ],
  ['base64', { ...text, contentEncoding: 'base64' }, { ...text, format: 'byte' }],
  [
    'JSON in text',
    { ...text, contentMediaType: 'application/json', contentSchema: ref, 'x-a': 1 },
    { ...text, 'x-a': 1 },
  ],
  [
    'listed keys',
    { type: 'object', additionalProperties: text, propertyNames: { enum: ['a', 'b'] }, required: [] },
    { type: 'object', properties: { a: text, b: text }, additionalProperties: false },
  ],
  ['keys by pattern', { patternProperties: { '^a': text }, additionalProperties: false }, {}],
  [
    'a tuple',
    { type: 'array', prefixItems: [text, { const: 1 }], maxItems: 2 },
    { type: 'array', items: { anyOf: [text, { enum: [1] }] }, maxItems: 2 },
  ],
  ['an open tuple', { type: 'array', prefixItems: [text] }, { type: 'array', items: {} }],
  [
    'names and data that look like keywords',
    { properties: { const: true, type: false, examples: { const: 1 } }, default: { type: ['a', 'null'] } },
    { properties: { const: {}, type: { not: {} }, examples: { enum: [1] } }, default: { type: ['a', 'null'] } },
  ],
];

test.for(CASES)('OpenAPI 3.0 has its own way to say %s', async ([, schema, expected]) => {
  const before = structuredClone(schema);
  const converted = toOpenApi30(schema);
  expect([converted, toOpenApi30(converted), schema]).toStrictEqual([expected, expected, before]);
  await expectValidDocument({
    openapi: '3.0.3',
    info: { title: 'a', version: '1' },
    paths: {},
    components: { schemas: { Other: text, converted } },
  });
});
