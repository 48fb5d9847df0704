import fastJson from 'fast-json-stringify';
import { z } from 'zod';
import { type Contender, LABELS, type OrderData, Status, type Workload } from '../workload';
import { type Dates, datesIn } from './dayjs';

/** The hand-written mapping from an order to what is sent. */
export function present(order: OrderData, dates: Dates) {
  const { status, customer } = order;
  return {
    id: String(order.id),
    status,
    statusName: LABELS.status.get(String(status)),
    createdAt: dates.format(order.createdAt),
    total: order.total,
    paid: order.paid,
    note: order.note,
    customer: { name: customer.name, country: customer.country, countryName: LABELS.country.get(customer.country) },
    items: order.items,
  };
}

export function zodContender(_orders: OrderData[], { zone }: Workload): Contender {
  const dates = datesIn(zone);
  const money = z.string().regex(/^-?\d+\.\d\d$/);
  const plain = z.array(
    z.object({
      id: z
        .string()
        .regex(/^-?\d{1,19}$/)
        .transform(BigInt),
      status: z.enum(Status),
      createdAt: z.string().transform(dates.parse).pipe(z.date()),
      total: money,
      paid: z.boolean(),
      note: z.string().max(200),
      customer: z.object({ name: z.string().min(1), country: z.string().length(2) }),
      items: z.array(z.object({ sku: z.string(), qty: z.int().min(1), price: money })).min(1),
    }),
  );
  // Without `strict`, a schema that cannot be compiled would be measured as it is.
  const schema = z.compile(plain, { strict: true });
  return { name: 'Zod compiled', read: (text) => schema.parse(JSON.parse(text)) };
}

export function fastJsonContender(orders: OrderData[], { zone }: Workload): Contender {
  const dates = datesIn(zone);
  const [text, integer] = [{ type: 'string' }, { type: 'integer' }] as const;
  const stringify = fastJson({
    type: 'array',
    items: {
      type: 'object',
      properties: {
        id: text,
        status: integer,
        statusName: text,
        createdAt: text,
        total: text,
        paid: { type: 'boolean' },
        note: text,
        customer: { type: 'object', properties: { name: text, country: text, countryName: text } },
        items: { type: 'array', items: { type: 'object', properties: { sku: text, qty: integer, price: text } } },
      },
    },
  });
  return { name: 'fast-json-stringify', write: () => stringify(orders.map((order) => present(order, dates))) };
}
