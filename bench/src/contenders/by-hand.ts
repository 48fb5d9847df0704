import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import type { Account } from '../accounts';
import { LABELS, type OrderData } from '../workload';

// The fastest peer: a compiled validator, and conversions that are written by hand for one class and one fixed offset.

const ajv = addFormats(new Ajv({ removeAdditional: 'all', allowUnionTypes: true }), { mode: 'fast' });
const OFFSET = 8 * 3_600_000;
const TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'));
const STATUS_NAMES = [undefined, ...LABELS.status.values()];

const text = (more = {}) => ({ type: 'string', ...more });
const orNull = (schema: { type: string }) => ({ ...schema, type: [schema.type, 'null'] });
const object = (properties: Record<string, { type: unknown; [keyword: string]: unknown }>) => ({
  type: 'object',
  properties,
  required: Object.keys(properties).filter((key) => !Array.isArray(properties[key]?.type)),
});

// biome-ignore lint/suspicious/noExplicitAny: the rows are converted in place
function readerOf(item: object, convert: (row: any) => void): (json: string) => unknown {
  const isValid = ajv.compile<unknown[]>({ type: 'array', items: item });
  return (json) => {
    const rows: unknown = JSON.parse(json);
    if (!isValid(rows)) throw new Error('invalid');
    for (const row of rows) convert(row);
    return rows;
  };
}

const money = text({ pattern: '^-?\\d+\\.\\d\\d$' });

export const readOrders = readerOf(
  object({
    id: text({ pattern: '^-?\\d{1,19}$' }),
    status: { type: 'integer', enum: [1, 2, 3] },
    createdAt: text({ pattern: '^\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d$' }),
    total: money,
    paid: { type: 'boolean' },
    note: text({ maxLength: 200 }),
    customer: object({ name: text({ minLength: 1 }), country: text({ minLength: 2, maxLength: 2 }) }),
    items: {
      type: 'array',
      minItems: 1,
      items: object({ sku: text(), qty: { type: 'integer', minimum: 1 }, price: money }),
    },
  }),
  (order) => {
    const at: string = order.createdAt;
    const two = (index: number) => at.charCodeAt(index) * 10 + at.charCodeAt(index + 1) - 528;
    order.id = BigInt(order.id);
    order.createdAt = new Date(Date.UTC(two(0) * 100 + two(2), two(5) - 1, two(8), two(11), two(14), two(17)) - OFFSET);
  },
);

export function presentOrder({ id, status, createdAt, total, paid, note, customer, items }: OrderData) {
  const at = new Date(createdAt.getTime() + OFFSET);
  const day = `${at.getUTCFullYear()}-${TWO_DIGITS[at.getUTCMonth() + 1]}-${TWO_DIGITS[at.getUTCDate()]}`;
  return {
    id: String(id),
    status,
    statusName: STATUS_NAMES[status],
    createdAt: `${day} ${TWO_DIGITS[at.getUTCHours()]}:${TWO_DIGITS[at.getUTCMinutes()]}:${TWO_DIGITS[at.getUTCSeconds()]}`,
    total,
    paid,
    note,
    customer: { name: customer.name, country: customer.country, countryName: LABELS.country.get(customer.country) },
    items: items.map(({ sku, qty, price }) => ({ sku, qty, price })),
  };
}

const [uuid, instant] = [text({ format: 'uuid' }), text({ format: 'date-time' })];
const upTo = (maxLength: number) => text({ maxLength });

export const readAccounts = readerOf(
  object({
    id: uuid,
    email: text({ format: 'email' }),
    login: text({ minLength: 3, maxLength: 30 }),
    givenName: upTo(60),
    familyName: upTo(60),
    nickname: orNull(upTo(60)),
    phone: orNull(upTo(20)),
    street: orNull(upTo(120)),
    city: orNull(upTo(60)),
    region: orNull(text({ minLength: 2, maxLength: 2 })),
    remark: orNull(upTo(500)),
    managerId: orNull(uuid),
    logins: { type: 'integer', minimum: 0 },
    quota: orNull({ type: 'integer' }),
    active: { type: 'boolean' },
    verified: orNull({ type: 'boolean' }),
    createdAt: instant,
    updatedAt: instant,
    lastSeenAt: orNull(instant),
    closedAt: orNull(instant),
  }),
  (account) => {
    account.createdAt = new Date(account.createdAt);
    account.updatedAt = new Date(account.updatedAt);
    account.lastSeenAt &&= new Date(account.lastSeenAt);
    account.closedAt &&= new Date(account.closedAt);
  },
);

export function presentAccount(row: Account) {
  return {
    id: row.id,
    email: row.email,
    login: row.login,
    givenName: row.givenName,
    familyName: row.familyName,
    nickname: row.nickname,
    phone: row.phone,
    street: row.street,
    city: row.city,
    region: row.region,
    remark: row.remark,
    managerId: row.managerId,
    logins: row.logins,
    quota: row.quota,
    active: row.active,
    verified: row.verified,
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
    lastSeenAt: row.lastSeenAt?.toISOString() ?? null,
    closedAt: row.closedAt?.toISOString() ?? null,
  };
}
