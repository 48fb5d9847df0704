export enum Status {
  New = 1,
  Paid = 2,
  Shipped = 3,
}

export const DATE_FORMAT = 'YYYY-MM-DD HH:mm:ss';

export const LABELS = {
  status: new Map([
    ['1', 'New'],
    ['2', 'Paid'],
    ['3', 'Shipped'],
  ]),
  country: new Map([
    ['DE', 'Germany'],
    ['CN', 'China'],
    ['US', 'United States'],
    ['BR', 'Brazil'],
    ['JP', 'Japan'],
  ]),
};

/** An order as an app holds it. */
export interface OrderData {
  id: bigint;
  status: Status;
  createdAt: Date;
  total: string;
  paid: boolean;
  note: string;
  customer: { name: string; country: string };
  items: { sku: string; qty: number; price: string }[];
}

export interface Workload {
  readonly name: string;
  readonly count: number;
  readonly zone: string;
  readonly isAscii: boolean;
  /** Plain rows that are written by a type, rather than class instances. */
  readonly asRows: boolean;
}

export const MAIN: Workload = { name: '100 orders', count: 100, zone: 'Asia/Shanghai', isAscii: true, asRows: false };

/** Every order has its own day, at an hour that no clock change touches. */
export function makeOrders({ count, isAscii }: Workload): OrderData[] {
  const countries = [...LABELS.country.keys()];
  const money = (cents: number) => `${Math.floor(cents / 100)}.${String(cents % 100).padStart(2, '0')}`;
  const plain = Array.from({ length: count }, (_, index) => ({
    status: 1 + (index % 3),
    total: money(10_000 + index * 137),
    paid: index % 2 === 0,
    note: isAscii ? `Leave parcel ${index} at the back door` : `请把第 ${index} 号包裹放在后门 — danke schön`,
    customer: { name: isAscii ? `Customer ${index}` : `客户 ${index}`, country: countries[index % countries.length] },
    items: [0, 1, 2].map((line) => ({
      sku: `SKU-${index}-${line}`,
      qty: 1 + ((index + line) % 9),
      price: money(995 + index * 7 + line * 250),
    })),
  }));
  // Through JSON, so that the strings are flat, as a database driver's are.
  return (JSON.parse(JSON.stringify(plain)) as OrderData[]).map(
    ({ status, total, paid, note, customer, items }, index) => ({
      id: 1_522_492_702_905_954_306n + BigInt(index) * 4099n,
      status,
      createdAt: new Date(Date.UTC(2024, 0, 1 + index, 12, index % 60, (index * 7) % 60)),
      total,
      paid,
      note,
      customer,
      items,
    }),
  );
}

/** One way of doing both jobs. Each is made anew for a workload. */
export interface Contender {
  readonly name: string;
  write?(): string | Promise<string>;
  read?(text: string): unknown;
}

/** Gives orders the classes that a contender writes. */
export function instantiate<T extends object>(
  orders: Pick<OrderData, 'customer' | 'items'>[],
  classes: [new () => T, new () => object, new () => object],
): T[] {
  const [Order, Customer, Item] = classes;
  return orders.map((order) =>
    Object.assign(new Order(), order, {
      customer: Object.assign(new Customer(), order.customer),
      items: order.items.map((item) => Object.assign(new Item(), item)),
    }),
  );
}
