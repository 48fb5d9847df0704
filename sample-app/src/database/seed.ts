import { insertCustomer } from '../customers/store';
import { Priority, Status } from '../orders/dto';
import { insertOrder } from '../orders/store';
import type { Queries } from './connect';

const MARKETS = [
  ['DE', 'EUR'],
  ['CN', 'CNY'],
  ['US', 'USD'],
  ['GB', 'GBP'],
  ['BR', 'BRL'],
  ['IN', 'INR'],
] as const;
const TRADES = ['Bakery', 'Bookshop', 'Garage', 'Nursery', 'Print Works', 'Tea House'];
const PRODUCTS = ['Shelf', 'Desk lamp', 'Label printer', 'Crate', 'Trolley', 'Scales', 'Till roll'];
const ORDER_COUNT = 60;
const FIRST_DUE = Date.UTC(2026, 0, 5, 9);

/** Made-up customers and orders, the same in every new database. */
export async function seedOrders(db: Queries): Promise<void> {
  let state = 7;
  const below = (limit: number) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  const oneOf = <T>(choices: readonly T[]) => choices[below(choices.length)] as T;

  const buyers = [];
  for (const [index, [country, currency]] of MARKETS.entries()) {
    const customer = {
      name: `Sample ${TRADES[index]}`,
      email: `buyer${index + 1}@example.com`,
      phone: `+1202555010${index}`,
      country,
    };
    buyers.push({ customerId: BigInt((await insertCustomer(db, customer)).id), country, currency });
  }
  for (let index = 0; index < ORDER_COUNT; index++) {
    await insertOrder(db, {
      ...oneOf(buyers),
      status: oneOf(Object.values(Status)),
      priority: oneOf([Priority.Low, Priority.Normal, Priority.Normal, Priority.High]),
      dueAt: new Date(FIRST_DUE + (index * 144 + below(8)) * 3_600_000),
      items: Array.from({ length: 1 + below(3) }, () => ({
        product: oneOf(PRODUCTS),
        qty: 1 + below(9),
        price: `${1 + below(240)}.${below(10)}0`,
      })),
    });
  }
}
