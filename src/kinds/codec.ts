import { checkOptions, DefinitionError, either, is } from '../base/options';
import { shorten } from '../base/text';
import type { WireType } from '../base/type';
import { isThenable } from '../base/values';
import { Refusal } from '../messages/refusal';
import type { Delegate, FieldContext, JsonSchema, Kind } from './kind';

/** The second argument of a {@link Codec}'s functions: who is asking, and the built-in conversions. */
export interface CodecContext extends FieldContext {
  /**
   * Converts input as it would be without the codec, or as `type` if you give one. Call it only from the codec's
   * `read`.
   */
  read(raw: unknown, type?: WireType): unknown;
  /**
   * Converts output as it would be without the codec, or as `type` if you give one. Call it only from the codec's
   * `write`.
   */
  write(value: unknown, type?: WireType): unknown;
}

/**
 * Your own conversion between a value in JSON and a value in code. Put it on a field with `@As`, or apply it to a whole
 * class with the `types` option. If `read` or `write` is left out, that direction is converted as usual. Neither is
 * called for `null` or `undefined`.
 *
 * @example
 * ```ts
 * const url: Codec<URL> = { read: (raw) => new URL(String(raw)), write: (value) => value.href };
 * await createMapper({ types: [[URL, url]] }).write(new URL('https://example.com')); // => 'https://example.com/'
 * ```
 */
// biome-ignore lint/suspicious/noExplicitAny: a codec written in place needs no annotation
export interface Codec<T = any> {
  /**
   * Turns what the client sent into the value for your code. It must not be async. To refuse the input, throw a plain
   * `Error`; the client sees its message.
   */
  read?(raw: unknown, context: CodecContext): T;
  /**
   * Turns your value into what the response holds. Dates, bigints and class instances in the result are still
   * converted.
   */
  write?(value: T, context: CodecContext): unknown;
  /** The JSON Schema of the value as clients see it, for OpenAPI. Give a function if input and output differ. */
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
