export enum Channel {
  Web = 'web',
  Shop = 'shop',
  Phone = 'phone',
}

export const COUNTRIES = new Map([
  ['DE', 'Germany'],
  ['FR', 'France'],
  ['AT', 'Austria'],
  ['PL', 'Poland'],
]);

const NAMES = ['Anna', 'Jörg', 'Chloé', 'Piotr', 'Mia', 'Lukas', 'Eva'];
const SURNAMES = ['Müller', 'Roy', 'Nowak', 'Weber', 'Petit', 'Koch', 'Wolf', 'Braun', 'Lang'];
const CITIES = ['Köln', 'Lyon', 'Wien', 'Posen', 'Bonn', 'Nice', 'Graz', 'Breslau'];
const DAY = 86_400_000;

/** Scatters the rows' values, the same way in each run. */
function scattered(index: number, salt: number, below: number): number {
  const mixed = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(salt, 0x85ebca6b);
  return (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 8) % below;
}

/** A line of an order. As in a real export, an order has three lines, and customers and products come again. */
export function lineAt(index: number) {
  const order = Math.floor(index / 3);
  const customer = scattered(order, 1, 20_000);
  const product = scattered(index, 2, 300);
  const quantity = 1 + scattered(index, 3, 4);
  const cents = 199 + product * 350;
  const ordered = Date.UTC(2023, 0, 1) + Math.floor(order / 100) * DAY;
  return {
    id: 5_000_001 + index,
    orderNo: `A${100_000 + order}`,
    customer: `${NAMES[customer % 7]} ${SURNAMES[customer % 9]}`,
    email: `c${customer}@ex.org`,
    country: [...COUNTRIES.keys()][customer % 4] as string,
    city: CITIES[customer % 8] as string,
    postcode: String(1067 + (customer % 8) * 9000).padStart(5, '0'),
    sku: `P-${100 + product}`,
    quantity,
    price: cents / 100,
    discount: order % 5 === 0 ? 0.1 : 0,
    total: (cents * quantity) / 100,
    weight: (1125 + product * 25) / 1000,
    currency: 'EUR',
    channel: Object.values(Channel)[order % 3] as Channel,
    orderedOn: new Date(ordered),
    dueOn: new Date(ordered + 14 * DAY),
    paid: order % 4 !== 0,
    warehouse: 1 + (product % 3),
    note: order % 10 === 0 ? 'Ring twice, please' : 'None',
  };
}

export type Line = ReturnType<typeof lineAt>;

/** Summed over a file, it shows that the numbers and days were read as they were meant. */
export function checksumOf(line: { total: number | string; weight: number; orderedOn: Date | string }): number {
  const day = new Date(line.orderedOn).getTime() / DAY;
  return Math.round(Number(line.total) * 100) + Math.round(line.weight * 1000) + day;
}
