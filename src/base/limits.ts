import { checkOptions, DefinitionError, type Expectation, either, given, is, oneOf } from './options';
import { bytesIn, SIZE, type Size } from './size';

/** How much a client may send, and a response may wait for. */
export interface Limits {
  /** Bytes in a body, after decompression. In an upload, the bytes that are not of files. Default: 1 MiB. */
  bodyBytes: number;
  /** Bytes in one uploaded file, unless its `@AsFile` has `maxBytes`. Default: 10 MiB. */
  fileBytes?: number;
  /** Files in one upload. Default: 20. */
  files?: number;
  /** Bytes in a whole multipart body for `@AsFile` fields. Default: 50 MiB. */
  uploadBytes?: number;
  /** Levels of nested lists and objects. Default: 64. */
  depth: number;
  /** Digits in one number. Default: 1000. */
  numberDigits: number;
  /** The size of the exponent in a long or a decimal. Default: 324, which covers every double. */
  numberExponent: number;
  /** Parameters in a bound query string, or `Infinity`. Default: 1000. */
  queryKeys: number;
  /** Parameters in a form body, or `Infinity`. Default: 1000. */
  formKeys: number;
  /** Issues reported for one request. Default: 100. */
  issues: number;
  /** Promises that one response may find inside what it has awaited, as with lazy relations. Default: 10,000. */
  awaits?: number;
}

const SIZES = ['bodyBytes', 'fileBytes', 'uploadBytes'] as const;

/** The `limits` option. A number of bytes may be written as `'1mb'`. */
export type LimitsOption = { [Name in keyof Limits]?: Name extends (typeof SIZES)[number] ? Size : number };

/** Deeper data would overflow the stack of whatever handles it next. */
export const MAX_DEPTH = 500;

export const DEFAULT_LIMITS: Required<Limits> = {
  bodyBytes: 1024 * 1024,
  fileBytes: 10 * 1024 * 1024,
  files: 20,
  uploadBytes: 50 * 1024 * 1024,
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
  for (const name of SIZES) expected[name] = SIZE;
  for (const name of ['queryKeys', 'formKeys']) expected[name] = either(is.positive, oneOf(Number.POSITIVE_INFINITY));
  checkOptions(limits, expected as Record<keyof Limits, Expectation>);
  if ((limits.depth ?? 0) > MAX_DEPTH) throw new DefinitionError(`depth must be at most ${MAX_DEPTH}`);
  const resolved = { ...DEFAULT_LIMITS, ...given(limits) };
  for (const name of SIZES) resolved[name] = bytesIn(resolved[name]);
  return resolved as Required<Limits>;
}
