import { DAY } from './wall';
import type { Zone } from './zone';

/** A bound counts as what it shows in the request's zone. For a day, one at midnight UTC names that day in any zone. */
export function localBoundOf(bound: Date | (() => Date), isDay: boolean, zoneOf: () => Zone): number {
  const instant = (typeof bound === 'function' ? bound() : bound).getTime();
  const shown = isDay && instant % DAY === 0 ? instant : instant + zoneOf().offsetAt(instant);
  return isDay ? Math.floor(shown / DAY) * DAY : shown;
}
