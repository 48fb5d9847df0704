import { readFileSync } from 'node:fs';
import { Client } from 'pg';
import { onTestFinished, test, vi } from 'vitest';
import { expectExchanges } from '../../support/manual';
import { initdb, startPostgres } from '../../support/postgres';
import { loadExamples } from '../examples';

test.runIf(initdb)('the examples of "With your ORM" compile, and give what it says', async () => {
  const page = 'docs/orm.md';
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const client = new Client(postgres.url);
  await client.connect();
  await client.query(/```sql\n(.*?)```/s.exec(readFileSync(page, 'utf8'))[1]);
  await client.end();
  vi.stubEnv('DATABASE_URL', postgres.url);

  const names = await loadExamples(page);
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
