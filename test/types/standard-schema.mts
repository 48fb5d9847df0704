// Checked by tsc against the built package, as an editor would see it. Nothing here runs.
import { sValidator } from '@hono/standard-validator';
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { initTRPC } from '@trpc/server';
import { createMapper, type StandardSchema } from 'express-advice';
import { Hono } from 'hono';
import { expectTypeOf } from 'vitest';

declare class Order {
  id: bigint;
  cancel(): void;
}

const mapper = createMapper();
const order = mapper.schema(Order);
order satisfies StandardSchemaV1<unknown, Order> & StandardJSONSchemaV1<unknown, Order>;
expectTypeOf(order).toEqualTypeOf<StandardSchema<Order>>();
expectTypeOf<StandardSchemaV1.InferOutput<typeof order>>().toEqualTypeOf<Order>();
expectTypeOf<StandardSchemaV1.InferInput<typeof order>>().toBeUnknown();

expectTypeOf(mapper.schema([Order])).toEqualTypeOf<StandardSchema<Order[]>>();
expectTypeOf(mapper.schema(BigInt)).toEqualTypeOf<StandardSchema<bigint>>();
expectTypeOf(mapper.schema({ at: Date, ids: [Number] }, { from: 'query' })).toEqualTypeOf<
  StandardSchema<{ at: Date; ids: number[] }>
>();

const result = await order['~standard'].validate({});
if (!result.issues) expectTypeOf(result.value).toEqualTypeOf<Order>();

new Hono().post('/', sValidator('json', order), (c) => {
  expectTypeOf(c.req.valid('json')).toEqualTypeOf<Order>();
  return c.body(null);
});
initTRPC
  .create()
  .procedure.input(order)
  .mutation(({ input }) => expectTypeOf(input).toEqualTypeOf<Order>());

// @ts-expect-error a body is 'json' or 'form'
mapper.schema(Order, { from: 'body' });
// @ts-expect-error a value is no type
mapper.schema('Order');
