import assert from 'node:assert/strict';
import { createMapper } from '../../dist';
import { useOtherClasses } from './contenders/advice';
import { printTable, race, toBytes } from './measure';
import { HIDDEN, makeRows, ORMS, type Style } from './orm-models';

const SIZES = [100, 1000, 10_000];
const STYLES: Record<Style, string> = {
  own: 'as it comes',
  declared: 'toJSON adds declared keys',
  undeclared: 'toJSON adds undeclared keys',
};

/** What plain JSON gives, less what the decorators hide. */
function expected(models: object[]): unknown {
  return JSON.parse(JSON.stringify(models), (key, value) =>
    HIDDEN.includes(key) ? undefined : key === 'phone' ? value.slice(-4).padStart(value.length, '*') : value,
  );
}

/** Models that are written without `returns`, beside `JSON.stringify` of the same models. */
export async function runOrms(): Promise<void> {
  await useOtherClasses(50);
  const mapper = createMapper({ onWarning() {} });
  const rows: string[][] = [];
  for (const [style, words] of Object.entries(STYLES)) {
    for (const [name, orm] of Object.entries(ORMS)) {
      const build = await orm(style as Style);
      const ratios: string[] = [];
      for (const size of SIZES) {
        const models = makeRows(size).map(build);
        assert.deepEqual(JSON.parse(await mapper.stringify(models)), expected(models), `${name}, ${words}`);
        const jobs = [() => JSON.stringify(models), () => mapper.stringify(models)].map(toBytes);
        const [plain, ours] = (await race(jobs, 7)) as [number, number];
        ratios.push((ours / plain).toFixed(1));
      }
      rows.push([`${name}, ${words}`, ...ratios]);
    }
  }
  const head = ['Models', ...SIZES.map((size) => `${size.toLocaleString('en')} rows`)];
  printTable('Our time ÷ JSON.stringify of the same models', head, rows);
}
