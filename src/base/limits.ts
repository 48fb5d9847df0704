/** How much a client may send. */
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
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 1024 * 1024,
  depth: 64,
  numberDigits: 1000,
  numberExponent: 324,
  queryKeys: 1000,
  formKeys: 1000,
  issues: 100,
};
