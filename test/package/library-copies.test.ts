import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { AsDecimal, AsLong, annotate, createMapper, OmitType } from 'express-advice';
import { expect, test } from 'vitest';
import { bundle } from '../support/bundles.mts';
import { codesOf } from '../support/mapping';
import { scratchFile } from '../support/scratch';
import { make, written } from '../support/warned';

const require = createRequire(import.meta.url);

test("the rules of a class-validator in the app's bundle are known for built-in ones", async () => {
  const { Min, NotEquals } = require(
    await bundle("module.exports = require('class-validator')", scratchFile('rules.cjs')),
  );
  const type = annotate(class {}, { id: [AsLong(), Min(1)], total: [AsDecimal(), NotEquals(0)] });
  const mapper = createMapper();
  expect(await mapper.read({ id: 5, total: 2 }, type)).toEqual({ id: 5n, total: '2' });
  expect(await codesOf(mapper.read({ id: 0, total: 0 }, type))).toEqual(['id min', 'total notEquals']);
});

test("the decorators of a package's own class-transformer hold", async () => {
  const folder = join(dirname(scratchFile('package.json')), 'node_modules/class-transformer');
  cpSync('node_modules/class-transformer/cjs', join(folder, 'cjs'), { recursive: true });
  const { Exclude, Expose, Transform } = require(join(folder, 'cjs/index.js'));
  const userOf = () =>
    annotate(class {}, {
      password: [Exclude()],
      name: [Expose({ name: 'title' }), Transform(({ value }) => `${value}!`)],
    });
  const User = userOf();
  const data = { password: 'secret', name: 'Ann' };
  expect(await written(make(User, data))).toEqual({ title: 'Ann!' });
  expect(await written(make(class extends User {}, data))).toEqual({ title: 'Ann!' });
  expect(await written(make(OmitType(userOf(), ['name']), { password: 'secret' }))).toEqual({});
});
