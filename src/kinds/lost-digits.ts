import { Refusal } from '../messages/refusal';
import type { ReadContext } from './kind';

const OTHER_PARSER =
  'A long number was refused, because another parser had rounded it; remove express.json(), or mount advice() before it';

/** Refuses a number whose digits are gone. If we did not parse the request, the app can mend that, and is told so. */
export function lostDigits(key: 'long.lost' | 'decimal.lost', { caller, hasLongNumbers }: ReadContext): Refusal {
  if (caller.req && !hasLongNumbers) caller.warn(OTHER_PARSER);
  return new Refusal(key);
}
