import { once } from 'node:events';
import { request } from 'node:http';
import express from 'express';
import { AsInt, advice, adviceErrors, route } from 'express-advice';
import knex from 'knex';
import { DataSource } from 'typeorm';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { listen } from '../../support/http';
import { initdb, startPostgres } from '../../support/postgres';
import { until } from '../../support/processes';

class Row {
  @AsInt() id;
}

describe.runIf(initdb)('a database cursor gives its connection back', () => {
  let postgres;
  let source;
  let db;
  const ORMS = {
    TypeORM: {
      rows: (count) =>
        source.createQueryBuilder().select('id').from(`(SELECT generate_series(1, ${count}) AS id)`, 't').stream(),
      inUse: () => source.driver.master.totalCount - source.driver.master.idleCount,
    },
    knex: {
      rows: (count) => db.raw(`SELECT generate_series(1, ${count}) AS id`).stream(),
      inUse: () => db.client.pool.numUsed(),
    },
  };

  beforeAll(async () => {
    postgres = await startPostgres();
    source = await new DataSource({ type: 'postgres', url: postgres.url }).initialize();
    db = knex({ client: 'pg', connection: postgres.url });
  });
  afterAll(() => Promise.all([source.destroy(), db.destroy()]).then(postgres.stop));

  test.for(Object.keys(ORMS))('at its end, when the client leaves, and for HEAD: %s', async (name) => {
    const { rows, inUse } = ORMS[name];
    const errors = [];
    const app = express().use(
      advice({ envelope: false }),
      route({ returns: [Row] }, (req) => rows(Number(req.query.count))),
      adviceErrors({ onError: (error) => errors.push(error) }),
    );
    const { url, get } = await listen(app);
    expect((await get('/?count=2')).json).toEqual([{ id: 1 }, { id: 2 }]);
    await until(() => inUse() === 0);
    for (const method of ['GET', 'HEAD']) {
      const [response] = await once(request(`${url}/?count=100000000`, { method }).end(), 'response');
      response.destroy();
      await until(() => inUse() === 0);
    }
    expect(errors).toEqual([]);
  });
});
