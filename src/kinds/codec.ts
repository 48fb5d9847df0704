import { checkOptions, DefinitionError, either, is } from '../base/options';
import { shorten } from '../base/text';
import type { WireType } from '../base/type';
import { isThenable } from '../base/values';
import { Refusal } from '../messages/refusal';
import type { Delegate, FieldContext, JsonSchema, Kind } from './kind';

/** What a {@link Codec} can see and fall back on. */
export interface CodecContext extends FieldContext {
  /** Reads a value as if there were no codec, or as `type`. Only while reading. */
  read(raw: unknown, type?: WireType): unknown;
  /** Writes a value as if there were no codec, or as `type`. Only while writing. */
  write(value: unknown, type?: WireType): unknown;
}

/** Your own kind of value. A missing half falls back on the default. Neither sees `null` or `undefined`. */
// biome-ignore lint/suspicious/noExplicitAny: a codec written in place needs no annotation
export interface Codec<T = any> {
  /** Refuse a value by throwing a plain `Error`, whose message the client sees. */
  read?(raw: unknown, context: CodecContext): T;
  /** Returns what travels, which may still hold dates, bigints and DTOs. */
  write?(value: T, context: CodecContext): unknown;
  /** The wire form, for OpenAPI. */
  schema?: JsonSchema | ((direction: 'input' | 'output') => JsonSchema);
}

export function codecKind(codec: Codec): Kind {
  // A codec may be an instance of the app's own class, so its other members are no concern of ours.
  const { read, write, schema } = codec ?? {};
  checkOptions(
    { read, write, schema },
    { read: is.function, write: is.function, schema: either(is.object, is.function) },
  );
  if (!read && !write) throw new DefinitionError('a codec needs a read or a write function');

  return {
    read(raw, { caller }, inner: Delegate) {
      if (!read) return inner(raw);
      try {
        return synchronous(read.call(codec, raw, contextOf(caller, inner, outOfTurn)));
      } catch (error) {
        // A TypeError or a system error is a fault, whose message is not for the client.
        const isRefusal = error instanceof Error && error.constructor === Error && !('code' in error);
        throw isRefusal ? new Refusal('invalid.cause', { cause: shorten(error.message, 200) }) : error;
      }
    },
    write(value, { caller }, inner: Delegate) {
      return write ? write.call(codec, value, contextOf(caller, outOfTurn, inner)) : inner(value);
    },
    schema({ direction, inner }) {
      if (schema) return typeof schema === 'function' ? schema(direction) : schema;
      return (direction === 'input' ? read : write) ? {} : inner();
    },
    holds: 'other',
    wraps: { needsWhole: true },
  };
}

function contextOf(caller: FieldContext, read: Delegate, write: Delegate): CodecContext {
  return {
    req: caller.req,
    services: caller.services,
    get locale() {
      return caller.locale;
    },
    get timeZone() {
      return caller.timeZone;
    },
    get scope() {
      return caller.scope;
    },
    read,
    write,
  };
}

function outOfTurn(): never {
  throw new DefinitionError("a codec's read may use only context.read, and its write only context.write");
}

function synchronous(value: unknown): unknown {
  if (!isThenable(value)) return value;
  value.then(undefined, () => {});
  throw new DefinitionError("a codec's read must not be async; use an async @Transform or an afterBind advice");
}
