import { checkOptions, DefinitionError, type Expectation, given, is } from './options';

/** How much a client may send, and a response may wait for. */
export interface Limits {
  /** Bytes in a body, after decompression. Default: 1 MiB. */
  bodyBytes: number;
  /** Levels of nested lists and objects. Default: 64. */
  depth: number;
  /** Digits in one number. Default: 1000. */
  numberDigits: number;
  /** The size of the exponent in a long or a decimal. Default: 324, which covers every double. */
  numberExponent: number;
  /** Parameters in a bound query string. Default: 1000. */
  queryKeys: number;
  /** Parameters in a form body. Default: 1000. */
  formKeys: number;
  /** Issues reported for one request. Default: 100. */
  issues: number;
  /** Promises that one response may find inside what it has awaited, as with lazy relations. Default: 10,000. */
  awaits?: number;
}

/** The `limits` option. */
export type LimitsOption = Partial<Limits>;

/** Deeper data would overflow the stack of whatever handles it next. */
export const MAX_DEPTH = 500;

export const DEFAULT_LIMITS: Required<Limits> = {
  bodyBytes: 1024 * 1024,
  depth: 64,
  numberDigits: 1000,
  numberExponent: 324,
  queryKeys: 1000,
  formKeys: 1000,
  issues: 100,
  awaits: 10_000,
};

/** The app's own data is not held to what a client may send. */
export const OUTPUT_LIMITS: Limits = { ...DEFAULT_LIMITS, depth: MAX_DEPTH, numberDigits: 1e6, numberExponent: 1e5 };

export function resolveLimits(limits: LimitsOption): Required<Limits> {
  const expected = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, is.positive]));
  checkOptions(limits, expected as Record<keyof Limits, Expectation>);
  if ((limits.depth ?? 0) > MAX_DEPTH) throw new DefinitionError(`depth must be at most ${MAX_DEPTH}`);
  return { ...DEFAULT_LIMITS, ...given(limits) };
}
