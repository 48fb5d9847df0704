import { Collection, Entity, ManyToOne, OneToMany, PrimaryKey, Property, wrap } from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/postgresql';
import { Exclude } from 'class-transformer';
import { Mask } from 'express-advice';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sent } from '../../support/answers';
import { initdb, startPostgres } from '../../support/postgres';

@Entity()
class Shop {
  @PrimaryKey({ type: 'int' }) declare id;
  @Property({ type: 'text' }) @Exclude() declare token;
  @Property({ type: 'text' }) @Mask({ last: 2 }) declare phone;
  @OneToMany(() => Sale, 'shop', { orderBy: { id: 'ASC' } }) sales = new Collection(this);

  toJSON() {
    return { ...wrap(this, true).toObject(), saleCount: this.sales.count(), tel: this.phone };
  }
}

@Entity()
class Sale {
  @PrimaryKey({ type: 'int' }) declare id;
  @Property({ type: 'int' }) declare price;
  @Property({ type: 'int' }) @Exclude() declare cost;
  @Property({ type: 'boolean' }) @Exclude() declare isAudited;
  @ManyToOne(() => Shop) declare shop;

  toJSON() {
    const { id, price, cost, isAudited, shop } = this;
    return { id, total: price * 2, isLarge: price > 1200, paid: cost, checked: isAudited, shopKey: shop.token };
  }
}

describe.runIf(initdb).for([5, 120])("MikroORM's entities that point back at each other: %i sales", (count) => {
  // Each total is the hidden cost of the next sale.
  const SALES = Array.from({ length: count }, (_, n) => ({ id: n + 1, total: 1000 * n + 2002, isLarge: n > 0 }));
  let postgres;
  let orm;

  beforeAll(async () => {
    postgres = await startPostgres();
    const quiet = { metadataCache: { enabled: false }, logger() {} };
    orm = await MikroORM.init({ clientUrl: postgres.url, entities: [Shop, Sale], ...quiet });
    await orm.schema.createSchema();
    await orm.em.execute(`
      INSERT INTO shop VALUES (1, 'hunter2', '12345');
      INSERT INTO sale SELECT n, 500 * n + 501, 1000 * n + 2, n % 2 = 0, 1 FROM generate_series(1, ${count}) n`);
  });
  afterAll(() => orm.close().then(postgres.stop));

  test('what toJSON computes leaves whatever other rows hide, and what it moves does not', async () => {
    const sales = await orm.em.fork().findAll(Sale, { populate: ['shop.sales'], orderBy: { id: 'ASC' } });
    expect(await sent(sales)).toEqual(SALES);
  });

  test('so it is inside their parent', async () => {
    const shop = await orm.em.fork().findOneOrFail(Shop, 1, { populate: ['sales'] });
    expect(await sent(shop)).toEqual({ id: 1, phone: '***45', tel: '***45', saleCount: count, sales: SALES });
  });
});
