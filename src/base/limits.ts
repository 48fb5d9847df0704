import { checkOptions, DefinitionError, type Expectation, either, given, is, oneOf } from './options';
import { bytesIn, SIZE, type Size } from './size';

/** The keys of the `limits` option, which bound how much a client may send and how much work a response may cause. */
export interface Limits {
  /** The largest body, in bytes after decompression. The files of an upload do not count. Default: 1 MiB. */
  bodyBytes: number;
  /** The largest uploaded file, in bytes, unless its `@AsFile` has `maxBytes`. Default: 10 MiB. */
  fileBytes?: number;
  /** The most files in one upload. Default: 20. */
  files?: number;
  /** The largest upload to `@AsFile` fields, in bytes, with all its files and fields. Default: 50 MiB. */
  uploadBytes?: number;
  /** How deeply lists and objects may be nested in input, up to 500. Default: 64. */
  depth: number;
  /** The most digits in one number. Default: 1000. */
  numberDigits: number;
  /**
   * The largest exponent, as in `1e300`, of a long, a decimal or a number sent as text. Default: 324, which covers
   * every JavaScript number.
   */
  numberExponent: number;
  /** The most parameters in the query of a route that has a `query` type, or `Infinity`. Default: 1000. */
  queryKeys: number;
  /** The most parameters in a form, or parts in an upload, or `Infinity`. Default: 1000. */
  formKeys: number;
  /** The most validation issues that are reported for one request. Default: 100. */
  issues: number;
  /**
   * The most promises that one response may find inside the results of other promises, as with an ORM's lazy relations.
   * Beyond that, the response is a 500. Default: 10,000.
   */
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
