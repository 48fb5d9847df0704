// Checked by tsc against the built package, as an editor would see it. Nothing here runs.
import { route } from 'express-advice';
import { csv, type Import, type ImportSummary, importOf } from 'express-advice/sheets';
import { expectTypeOf } from 'vitest';

declare class Order {
  no: number;
}

route({ body: importOf(Order), formats: [csv({ region: ({ locale }) => locale })] }, async ({ body }) => {
  expectTypeOf(body).toEqualTypeOf<Import<Order>>();
  for await (const rows of body) {
    expectTypeOf(rows).toEqualTypeOf<Order[]>();
    for (const row of rows) {
      body.reject(row, 'order.exists', { field: 'no' });
      // @ts-expect-error: a row has no such field
      body.reject(row, 'order.exists', { field: 'number' });
    }
  }
  expectTypeOf(body.summary()).toEqualTypeOf<ImportSummary>();
  expectTypeOf(await body.rejectedFile()).toEqualTypeOf<File | undefined>();
});

route({ body: importOf({ id: BigInt }) }, ({ body }) => {
  expectTypeOf(body).toEqualTypeOf<Import<{ id: bigint }>>();
});
