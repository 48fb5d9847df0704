// Checked by tsc against the built package, as an editor would see it. Nothing here runs.
import {
  type Contract,
  IntersectionType,
  OmitType,
  PageQuery,
  PartialType,
  PickType,
  pageOf,
  route,
} from 'express-advice';
import { type RedisClient, redisCache } from 'express-advice/redis';
import { expectTypeOf } from 'vitest';

declare class Order {
  constructor(required: string);
  id: bigint;
  note?: string | null;
  cancel(): void;
}
declare class Audit {
  by: string;
}

class Change extends PartialType(OmitType(Order, ['note'])) {
  reason!: string;
}
expectTypeOf<keyof Change>().toEqualTypeOf<'id' | 'reason'>();
expectTypeOf<Change['id']>().toEqualTypeOf<bigint | undefined>();
expectTypeOf(new (IntersectionType(PickType(Order, ['note']), Audit))()).toEqualTypeOf<{
  note?: string | null;
  by: string;
}>();
// @ts-expect-error: no such field
PickType(Order, ['total']);

class Filter extends PageQuery({ sort: ['id', 'note'] }) {}
route({ query: Filter, returns: pageOf(Audit), view: (req) => req.get('x-role') }, (req) => {
  expectTypeOf(req.query.sort).toEqualTypeOf<{ field: 'id' | 'note'; direction: 'asc' | 'desc' }[]>();
  return { total: req.query.offset, rows: [{ by: 'a' }] };
});
// @ts-expect-error: a list is no page
route({ returns: pageOf(Audit) }, () => [{ by: 'a' }]);

// A program that reads the view of a Contract never gets a function.
expectTypeOf<Contract['view']>().toEqualTypeOf<string | readonly string[] | undefined>();

declare const client: RedisClient;
client.duplicate();
redisCache({ get: client.get, set: client.set, publish: client.publish });
