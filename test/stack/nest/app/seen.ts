/** What a handler was given, with the classes and types that JSON would lose. */
export function seen(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(seen);
  if (value instanceof Date) return `Date ${value.toJSON()}`;
  if (typeof value !== 'object' || value === null) return `${typeof value} ${value}`;
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  return {
    is: Object.getPrototypeOf(value)?.constructor?.name ?? 'Object',
    ...Object.fromEntries(entries.map(([key, member]) => [key, seen(member)])),
  };
}
