const ECHO_LENGTH = 60;

/** Stands for a value that must not be repeated. */
export const HIDDEN = '***';

/** Cuts text that came from a client to a length that is safe to repeat in a message. */
export function shorten(text: string, length = ECHO_LENGTH): string {
  return text.length <= length ? text : `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Shows a client's value in a message. The contents of lists and objects are never shown. */
export function quote(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value));
  if (Array.isArray(value)) return '[…]';
  if (value instanceof File) return quote(value.name);
  return typeof value === 'object' && value !== null ? '{…}' : shorten(String(value));
}

/**
 * Trims text and turns full-width characters and unusual spaces into ASCII. NFKC would do that too, but it would also
 * read "2²" as 22.
 */
export function tidy(text: string): string {
  if (!/[^\0-\x7f]/.test(text)) return text.trim();
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u00a0\u2009\u202f\u3000]/g, ' ')
    .replace(/\u2212/g, '-')
    .trim();
}

/** What `userName`, `user_name` and `UserName` have in common. `_id` stays apart from `id`. */
export function foldKey(key: string): string {
  return key
    .trim()
    .replace(/(?<=[^_-])[_ -](?=[^_-])/g, '')
    .toLowerCase();
}

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** Joins keys and indexes as `items[0].qty`. */
export function formatPath(segments: readonly (string | number)[]): string {
  let path = '';
  for (const segment of segments) {
    path += typeof segment === 'number' ? `[${segment}]` : `${path && '.'}${shorten(segment)}`;
  }
  return path;
}
