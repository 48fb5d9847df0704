import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { Client } from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { compileExamples, expectExchanges, moduleOf, STACK_PAGES } from '../../support/manual';
import { initdb, startPostgres } from '../../support/postgres';

test.runIf(initdb)('the examples of "With your ORM" compile, and give what it says', { timeout: 180_000 }, async () => {
  const [page] = STACK_PAGES;
  mkdirSync('test/stack/.scratch', { recursive: true });
  const folder = resolve(mkdtempSync('test/stack/.scratch/manual-'));
  symlinkSync(resolve('test/stack/.generated'), resolve(folder, 'generated'));
  mkdirSync(resolve(folder, 'node_modules'));
  symlinkSync(resolve('.'), resolve(folder, 'node_modules/express-advice'));
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop().then(() => rmSync(folder, { recursive: true })));
  const client = new Client(postgres.url);
  await client.connect();
  await client.query(/```sql\n(.*?)```/s.exec(readFileSync(page, 'utf8'))[1]);
  await client.end();
  vi.stubEnv('DATABASE_URL', postgres.url);

  expect(compileExamples(folder, [page])).toBe('');
  const names = await import(moduleOf(folder, page, '.mjs'));
  const { db, drizzled, prisma, source, sequelize, orm } = names;
  onTestFinished(async () => {
    await Promise.all([
      db.destroy(),
      drizzled.$client.end(),
      prisma.$disconnect(),
      source.destroy(),
      sequelize.close(),
      orm.close(),
    ]);
  });
  await expectExchanges(page, names);
});
