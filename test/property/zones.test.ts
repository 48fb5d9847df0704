import { expect, test } from 'vitest';
import { findZone, instantIn } from '../../src/time/zone';

const MINUTE = 60_000;
const DAY = 86_400_000;

/** The oracle reads Intl's clock rather than its offset text, which is what the library reads. */
function intlOffsets(timeZone) {
  const numeric = Object.fromEntries(
    ['year', 'month', 'day', 'hour', 'minute', 'second'].map((part) => [part, 'numeric']),
  );
  const format = new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...numeric });
  return (instant) => {
    const [month, day, year, hour, minute, second] = format.format(instant).match(/\d+/g).map(Number);
    return Date.UTC(year, month - 1, day, hour, minute, second) - Math.floor(instant / 1000) * 1000;
  };
}

function* transitions(offsetAt) {
  let before = offsetAt(Date.UTC(1900, 0));
  for (let end = Date.UTC(1900, 0); end < Date.UTC(2041, 0); end += 3 * DAY) {
    const after = offsetAt(end);
    if (after === before) continue;
    let [low, high] = [end - 3 * DAY, end];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      [low, high] = offsetAt(middle) === before ? [middle, high] : [low, middle];
    }
    yield { at: high, before, after };
    before = after;
  }
}

test.each([
  'America/New_York',
  'Europe/London',
  'Europe/Dublin',
  'Asia/Shanghai',
  'Asia/Kathmandu',
  'Australia/Lord_Howe',
  'Pacific/Apia',
  'America/Sao_Paulo',
  'Africa/Casablanca',
  'Africa/Monrovia',
  'America/St_Johns',
  'Antarctica/Troll',
])('%s agrees with Intl around every transition from 1900 to 2040', (name) => {
  const offsetAt = intlOffsets(name);
  const zone = findZone(name);
  const all = [...transitions(offsetAt)];
  expect(all.length).toBeGreaterThan(0);
  for (const { at, before, after } of all) {
    for (const step of [-DAY, -61 * MINUTE, -29 * MINUTE, -1, 0, 29 * MINUTE, 61 * MINUTE, DAY]) {
      expect(zone.offsetAt(at + step)).toBe(offsetAt(at + step));
      for (const local of [at + before + step, at + after + step]) {
        const real = [local - before, local - after].filter((instant) => instant + offsetAt(instant) === local);
        expect(instantIn(zone, local)).toBe(real.length > 0 ? Math.min(...real) : local - before);
      }
    }
  }
});
