import { Readable } from 'node:stream';
import express from 'express';
import { advice, route } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { drawRow, generateColumns, KINDS, rowMaker } from '../support/canary/rows';
import { SPELLINGS } from '../support/canary/spellings';
import { listen } from '../support/http';
import { randomFrom, seeds } from '../support/random';

/** Sends what each generated case gives, and compares the answer with what it foretells. */
async function eachCase(count, generate) {
  let data;
  const app = express()
    .use(advice({ envelope: false, onWarning() {} }))
    .get('/list', (_req, res) => res.json(data))
    .get(
      '/stream',
      route({ returns: [Object] }, () => data),
    );
  const client = await listen(app);
  for (const seed of seeds(count)) {
    const random = randomFrom(seed);
    const columns = generateColumns(random);
    const { given, expected, values } = generate(random, columns);
    data = given;
    const { json } = await client.get(Array.isArray(data) ? '/list' : '/stream');
    expect(json, `SEED=${seed} ${JSON.stringify({ columns, values })}`).toEqual(expected);
  }
}

const copyOf = (value) => (Array.isArray(value) ? [...value] : value);

describe('short values, flags and lists are hidden or sent by their names', () => {
  const byNames = (arrange) => (random, columns) => {
    const spell = random.pick(Object.values(SPELLINGS));
    const read = random.pick([copyOf, (value) => value]);
    const spelt = (chosen, give) => Object.fromEntries(chosen.map((column) => [spell(column.name), give(column)]));
    const make = rowMaker(random, columns, (row) => arrange(spelt(columns, ({ name }) => read(row[name]))));
    const values = random.times(1, 4, () => drawRow(random, columns));
    const shown = columns.filter(({ guard }) => !guard || guard === 'masked');
    const expected = values.map((row) =>
      arrange(spelt(shown, ({ name, guard }) => (guard ? '*'.repeat(row[name].length) : row[name]))),
    );
    return { given: values.map(make), expected, values };
  };

  test('under a toJSON that spells keys in another style', () =>
    eachCase(
      100,
      byNames((record) => record),
    ));

  test('under a toJSON that also groups them', () =>
    eachCase(
      100,
      byNames((record) => ({ type: 'row', info: record })),
    ));
});

describe('a visible value leaves unchanged, whatever other rows hide', () => {
  /** A `toJSON` that reads no hidden column. */
  function generateToJson(random, visible) {
    const parts = visible.map(({ name, kind }, index) =>
      random.pick([
        (row) => ({ [name]: copyOf(row[name]) }),
        (row) => ({ [SPELLINGS.snake_case(name)]: copyOf(row[name]) }),
        (row) => ({ [`renamed${index}`]: copyOf(row[name]) }),
        (row) => ({ [`group${index}`]: { [name]: copyOf(row[name]) } }),
        (row) => ({ [`computed${index}`]: KINDS[kind].compute(row[name]) }),
        (row) => ({ [`stats${index}`]: { all: [KINDS[kind].compute(row[name])] } }),
      ]),
    );
    return (row) => Object.assign({}, ...parts.map((part) => part(row)));
  }

  const leavesOf = (value) => (typeof value === 'object' ? Object.values(value).flatMap(leavesOf) : [value]);
  const isLong = (value) => typeof value !== 'boolean' && String(value).length > 3;

  const colliding = (arrange) => (random, columns) => {
    const visible = columns.filter(({ guard }) => !guard);
    const toJSON = generateToJson(random, visible);
    const values = random.times(2, random.pick([5, 5, 5, 70]), () => drawRow(random, visible));
    const expected = values.map(toJSON);
    const shown = expected.flatMap(leavesOf);
    for (const [index, row] of values.entries()) {
      // A long value that a row both hides and computes is taken for a moved one.
      const own = leavesOf(expected[index]).filter(isLong);
      const others = shown.filter((value) => !own.includes(value));
      for (const { name, guard } of columns.filter((column) => column.guard)) {
        const stolen = random.pick(others) ?? 'unlike';
        row[name] = guard === 'masked' ? String(stolen) : stolen;
      }
    }
    return { given: arrange(values.map(rowMaker(random, columns, toJSON))), expected, values };
  };

  function withParent(rows) {
    const parent = { rows };
    return rows.map((row) => Object.assign(row, { parent }));
  }

  test.for([
    ['in a list', (rows) => rows],
    ['with a parent that points back', withParent],
    ['in a stream', (rows) => Readable.from(rows)],
    ['in a stream, with a parent that points back', (rows) => Readable.from(withParent(rows))],
  ])('%s', ([, arrange]) => eachCase(60, colliding(arrange)));
});
