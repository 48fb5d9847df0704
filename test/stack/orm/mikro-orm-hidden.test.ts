import { EntitySchema, MikroORM, wrap } from '@mikro-orm/postgresql';
import { Exclude } from 'class-transformer';
import { AsInt, AsString, annotate } from 'express-advice';
import { expect, onTestFinished, test } from 'vitest';
import { sent } from '../../support/answers';

test("MikroORM's hidden holds only without returns, and @Exclude both ways but not in a plain copy", async () => {
  class Account {}
  annotate(Account, { id: [AsInt()], note: [AsString()], password: [Exclude()] });
  const properties = {
    id: { type: 'int', primary: true },
    note: { type: 'text', hidden: true },
    password: { type: 'text' },
  };
  const entities = [new EntitySchema({ class: Account, properties })];
  const orm = await MikroORM.init({ entities, dbName: 'none', connect: false, metadataCache: { enabled: false } });
  onTestFinished(() => orm.close());
  const account = orm.em.fork().merge(Account, { id: 7, note: 'Late', password: 'hunter2' });

  expect(await sent(account)).toEqual({ id: 7 });
  expect(await sent(account, { returns: Account })).toEqual({ id: 7, note: 'Late' });
  expect(await sent(wrap(account).toObject())).toEqual({ id: 7, password: 'hunter2' });
});
