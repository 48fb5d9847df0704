import { type Expectation, expecting } from './options';

/** An option that is an HTTP status in a range. */
export function statusFrom(lowest: number, highest: number): Expectation {
  return expecting(
    `an HTTP status from ${lowest} to ${highest}`,
    (value) => Number.isInteger(value) && (value as number) >= lowest && (value as number) <= highest,
  );
}

/** Express sends no body with these. */
export function isBodiless(status: number): boolean {
  return status === 204 || status === 304;
}
