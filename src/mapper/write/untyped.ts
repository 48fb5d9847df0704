import { types } from 'node:util';
import type { Class, Fields } from '../../base/values';
import { JsonNumber } from '../../json/json-number';
import { dateKind } from '../../kinds/date';
import { planOf } from '../../plan/plan';
import { codecFor } from '../variant';
import { writeEntries, writeItems } from './containers';
import { Later, type WriteRun, type Writer } from './run';
import type { Writers } from './writers';

const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => boolean };
const writeDate = dateKind().write as Writer;
const asIs: Writer = (value) => value;

/** Writes values of no declared type: as `JSON.stringify` would, but with DTOs, dates and bigints found at any depth. */
export class Untyped {
  private readonly byPrototype = new WeakMap<object, Writer>();
  private readonly writeBigInt: Writer;
  /** The items of a list are nearly always of one class. */
  private lastPrototype: object | undefined = undefined;
  private lastWriter = asIs;

  constructor(private readonly writers: Writers) {
    const codec = codecFor(writers.settings, BigInt);
    this.writeBigInt = codec ? writers.wrapping(codec, String, BigInt as unknown as Class) : String;
  }

  /** Small enough to be inlined wherever a field has no type. */
  readonly write: Writer = (value, run) =>
    typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
      ? value
      : this.writeOther(value, run);

  private writeOther(value: unknown, run: WriteRun): unknown {
    if (typeof value === 'bigint') return this.writeBigInt(value, run);
    if (typeof value !== 'object') return undefined;
    if (value === null) return null;
    const prototype = Object.getPrototypeOf(value);
    if (prototype === this.lastPrototype) return this.lastWriter(value, run);
    if (prototype === Array.prototype && !('toJSON' in value)) return writeItems(value as unknown[], this.write, run);
    if (prototype === Object.prototype || prototype === null) return this.writePlain(value, run);
    this.lastWriter = this.byPrototype.get(prototype) ?? this.writerFor(prototype.constructor);
    this.byPrototype.set(prototype, this.lastWriter);
    this.lastPrototype = prototype;
    return this.lastWriter(value, run);
  }

  /** How instances of a class are written if no codec is in the way. */
  defaultFor(type: Class): Writer {
    const is = (base: Class<unknown>) => type === base || type.prototype instanceof base;
    if (is(Later) || is(JsonNumber)) return asIs;
    if (is(Date)) return writeDate;
    if (is(Promise))
      return (value, run) => run.afterPromise(value as Promise<unknown>, (settled) => this.write(settled, run));
    const plan = planOf(type);
    return plan.fields.length > 0 || plan.closed || plan.naming || plan.include
      ? this.writers.ofPlan(plan)
      : this.writePlain;
  }

  /** Writes an object by its `toJSON`, else by its contents. */
  readonly writePlain: Writer = (value, run) => {
    const { toJSON } = value as Fields;
    if (typeof toJSON !== 'function') return this.writeContents(value as object, run);
    const replacement: unknown = types.isDate(value) ? new Date(value) : toJSON.call(value, '');
    if (replacement === value) return this.writeContents(value as object, run);
    run.enter(value as object);
    const written = this.write(replacement, run);
    run.leave();
    return written;
  };

  private writeContents(value: object, run: WriteRun): unknown {
    if (value.constructor !== Object) {
      if (Array.isArray(value) || value instanceof Set) return writeItems(value, this.write, run);
      if (types.isBoxedPrimitive(value)) return this.write(value.valueOf(), run);
      if (isRawJSON?.(value)) return value;
    }
    return writeEntries(value, this.write, run);
  }

  private writerFor(type: Class | undefined): Writer {
    if (typeof type !== 'function' || type === Object) return this.writePlain;
    const codec = codecFor(this.writers.settings, type);
    return codec ? this.writers.wrapping(codec, this.defaultFor(type), type) : this.defaultFor(type);
  }
}
