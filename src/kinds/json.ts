import { check, is } from '../base/options';
import type { WireType } from '../base/type';
import { parseExactly } from '../json/parse';
import { Refusal } from '../messages/refusal';
import type { Delegate, Kind } from './kind';

export function jsonKind(type?: () => WireType): Kind {
  if (type !== undefined) check('the type', type, is.function);
  return {
    read(raw, context, inner: Delegate) {
      const value = typeof raw === 'string' ? context.readJson(raw, inner) : inner(raw);
      // In code a string is JSON text that is still to be parsed, so it cannot also be a value.
      if (typeof value === 'string') throw new Refusal('type.object');
      return value;
    },
    write(value, { limits }, inner: Delegate) {
      return inner(typeof value === 'string' ? parseExactly(value, limits) : value);
    },
    schema({ inner, fromText }) {
      return fromText ? { type: 'string', contentMediaType: 'application/json', contentSchema: inner() } : inner();
    },
    holds: 'other',
    wraps: { type },
  };
}
