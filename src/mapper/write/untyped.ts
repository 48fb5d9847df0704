import { types } from 'node:util';
import { isStream } from '../../base/streams';
import { type Class, canonical, type Fields, isMap, isSet, lineageOf, memo } from '../../base/values';
import { JsonNumber } from '../../json/json-number';
import { dateKind } from '../../kinds/date';
import { hasExcludedPrefix, isClosed } from '../../plan/layout';
import { ANY, isDecorated } from '../../plan/model';
import { planOf, planOfInstance } from '../../plan/plan';
import { codecFor } from '../variant';
import { writeEntries, writeItems } from './containers';
import { NOT_HELD, writeHeld } from './holders';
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
  private lastType: unknown = Untyped;
  private lastWriter = asIs;

  /** With `filters`, class-transformer's options may drop keys of objects that have no decorators. */
  constructor(
    private readonly writers: Writers,
    private readonly filters: boolean,
  ) {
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
    // Asking for the prototype costs several times as much.
    if (value.constructor === this.lastType) return this.lastWriter(value, run);
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Array.prototype && !('toJSON' in value)) return writeItems(value as unknown[], this.write, run);
    if (prototype === Object.prototype || prototype === null) return this.writePlain(value, run);
    this.lastWriter = memo(this.byPrototype, prototype, () => this.writerFor(prototype.constructor));
    this.lastType = typeof prototype.constructor === 'function' ? prototype.constructor : Untyped;
    return this.lastWriter(value, run);
  }

  /** How instances of a class are written if no codec is in the way. */
  defaultFor(type: Class): Writer {
    const is = (base: Class<unknown>) => type === base || type.prototype instanceof base;
    if (is(Later) || is(JsonNumber)) return asIs;
    if (lineageOf(type).some((link) => canonical(link) === canonical(Date))) return writeDate;
    const plan = this.writers.plans.ofCopies(type.prototype) ?? planOf(type);
    return isDecorated(plan) ? this.writers.ofPlan(plan) : this.writeInstance;
  }

  private readonly writeInstance: Writer = (value, run) => {
    const held = writeHeld(value, this.write, run);
    return held === NOT_HELD ? this.writePlain(value, run) : held;
  };

  /** Writes an object that has no decorators: by its `toJSON`, else by its contents. */
  private readonly writePlain: Writer = (value, run) => {
    if (run.isSkipped(value)) return undefined;
    if (typeof (value as Fields).toJSON !== 'function') return this.writeContents(value as object, run);
    return this.writers.copies.ofJson(value as object, ANY, run);
  };

  writeContents(value: object, run: WriteRun): unknown {
    if (value.constructor !== Object) {
      if (Array.isArray(value) || isSet(value)) return writeItems(value, this.write, run);
      if (types.isBoxedPrimitive(value)) return this.write(value.valueOf(), run);
      if (isStream(value))
        throw new TypeError('it is a stream, which can only be the whole of a response whose returns is a list');
      if (isRawJSON?.(value)) return value;
    }
    if (!this.filters || isMap(value)) return writeEntries(value, this.write, run);
    const { perspective } = this.writers;
    const keys = isClosed(planOfInstance(value), perspective) ? [] : Object.keys(value);
    return writeEntries(value, this.write, run, { keys: keys.filter((key) => !hasExcludedPrefix(key, perspective)) });
  }

  private writerFor(type: Class | undefined): Writer {
    if (typeof type !== 'function' || type === Object || !type.prototype) return this.writePlain;
    const codec = codecFor(this.writers.settings, type);
    return codec ? this.writers.wrapping(codec, this.defaultFor(type), type) : this.defaultFor(type);
  }
}
