// Checked by tsc against the built package, as an editor would see it. Nothing here runs.
import express, { type RequestHandler } from 'express';
import { As, advice, adviceErrors, type BoundRequest, createMapper, reply, route } from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';
import { expectTypeOf } from 'vitest';

declare class Item {
  qty: number;
}
declare class Order {
  constructor(required: string);
  id: bigint;
  dueAt: Date;
  total: string;
  note?: string;
  items: Item[];
  get count(): number;
  cancel(): void;
}
declare const order: Order;
declare const authenticate: RequestHandler;

const app = express().use(advice()).use(adviceErrors());
const row = { id: '1', dueAt: '2024-03-05', total: 2.5, note: null, items: [{ qty: 1 }], unlisted: true };

route(
  { params: { id: BigInt }, query: { on: Boolean, tags: [String] }, headers: { since: Date }, body: [Order] },
  (req) => {
    expectTypeOf(req.params).toEqualTypeOf<{ id: bigint }>();
    expectTypeOf(req.query).toEqualTypeOf<{ on: boolean; tags: string[] }>();
    expectTypeOf(req.boundHeaders).toEqualTypeOf<{ since: Date }>();
    expectTypeOf(req.body).toEqualTypeOf<Order[]>();
    // @ts-expect-error: no such parameter
    return req.params.other;
  },
);

route({}, (req) => {
  expectTypeOf(req.query).toEqualTypeOf<express.Request['query']>();
});

route({ returns: Order }, () => order);
route({ returns: Order }, async () => row);
route({ returns: Order }, () => reply(row, { message: 'Saved' }));
route({ returns: Order }, (_req, res) => res.json(order));
route({ returns: { total: Number, rows: [Order] } }, async () => ({ total: 1, rows: [row, order] }));
declare const collection: Iterable<Item> & { length: number; map(): void };
route({ returns: Order }, () => ({ ...row, dueAt: { toJSDate: () => new Date() }, items: collection }));
route({ returns: Order }, () => ({ ...row, items: Promise.resolve(row.items) }));
// @ts-expect-error: fields are missing
route({ returns: Order }, () => ({ id: 1n }));
// @ts-expect-error: a field has the wrong type
route({ returns: Order }, async () => ({ ...row, items: [{ qty: 'one' }] }));
// @ts-expect-error: one, where a list is promised
route({ returns: [Order] }, () => order);
// @ts-expect-error: the same, inside reply()
route({ returns: [Order] }, () => reply(order));
// @ts-expect-error: no such key
route({ boddy: Order });

const create = (req: BoundRequest<undefined, undefined, undefined, typeof Order>) => req.body;
app.post('/orders/:id', authenticate, route({ body: Order, returns: Order }, create), authenticate);
app.get('/orders', route({ query: Item }), (_req, res) => res.json([]));
express.Router().use(route({ headers: Item, use: [{ afterBind: (_dto, context) => void context.in.length }] }));

expectTypeOf(createMapper().parse('[]', [Order])).toEqualTypeOf<Promise<Order[]>>();
expectTypeOf(createMapper().read(1, Number)).toEqualTypeOf<Promise<number>>();
As({ read: (raw) => new URL(String(raw)), write: (url) => expectTypeOf(url).toEqualTypeOf<URL>() });

for (const client of [new Redis(), new Cluster([]), createClient(), createCluster({ rootNodes: [] })])
  redisCache(client);
