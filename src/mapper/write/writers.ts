import { type Class, canonical, isDate, isMap, isObject, isPlainObject, memo } from '../../base/values';
import { type NamingStrategy, rowKeysBy } from '../../decorators/naming';
import type { Kind } from '../../kinds/kind';
import { Refusal } from '../../messages/refusal';
import { filtersPlain, type Layout, layoutOf, type Perspective } from '../../plan/layout';
import { type ClassPlan, isDecorated, type MapShape, plansIn, type Shape } from '../../plan/model';
import { planOfInstance, shapeOf, transformerShape } from '../../plan/plan';
import { ClassCache } from '../class-cache';
import type { Settings } from '../settings';
import { codecFor } from '../variant';
import { CombinedPlans } from './combined-plans';
import { writeContainer, writeEntries } from './containers';
import { declaredWriter } from './declared';
import { isListLike, NOT_HELD, writeHeld } from './holders';
import { objectWriter } from './object';
import type { WriteRun, Writer } from './run';
import { subtypesWriter } from './subtypes';
import { Copies } from './to-json/copies';
import { Untyped } from './untyped';
import { kindWriter } from './values';

/**
 * The writers of one view. `declaredOnly` ones serve a `returns` type, and read the declared fields from any object; the
 * others start from what `JSON.stringify` would see. Each class's writer is built once, and is given no null or undefined.
 */
export class Writers {
  readonly declaredOnly: boolean;
  readonly plans: CombinedPlans;
  readonly untyped: Untyped;
  /** For what is no DTO's data but a value's written form, which no option filters. */
  readonly unfiltered: Untyped;
  readonly copies: Copies;
  /** The keys that a property may have in a row, the usual one first. */
  readonly rowKeysOf: ((property: string) => readonly string[]) | undefined;
  private readonly layouts = new WeakMap<ClassPlan, Layout>();
  private readonly classes = new ClassCache<WriteRun>((plan) => objectWriter(this.layoutOf(plan), this));

  /** Pass the open writers of the same view to make the `declaredOnly` ones. */
  constructor(
    readonly settings: Settings,
    readonly perspective: Perspective,
    private readonly open?: Writers,
    rowNaming?: NamingStrategy,
  ) {
    const filters = filtersPlain(perspective) || Boolean(perspective.transform.excludeExtraneousValues);
    this.declaredOnly = open !== undefined;
    this.rowKeysOf = rowNaming && rowKeysBy(rowNaming);
    this.plans = new CombinedPlans(this);
    this.unfiltered = open?.unfiltered ?? new Untyped(this, false);
    this.untyped = open?.untyped ?? (filters ? new Untyped(this, true) : this.unfiltered);
    this.copies = open?.copies ?? new Copies(this);
  }

  layoutOf(plan: ClassPlan): Layout {
    return memo(this.layouts, plan, () => ({ ...layoutOf(this.plans.withImplied(plan), this.perspective), plan }));
  }

  /** With `lenient`, what is no object may stand where a class is declared, as after a `@Transform`. */
  of(shape: Shape, lenient = false): Writer {
    if (this.open && plansIn(shape)[0]?.isPaths) return this.open.of(shape, true);
    switch (shape.is) {
      case 'any':
        return this.untyped.write;
      case 'kind':
        return this.withCodec(
          shape.type,
          shape.inner ? this.wrapping(shape.kind, this.of(shape.inner)) : kindWriter(shape.kind, this.settings),
        );
      case 'class':
        return this.withCodec(shape.plan.type, declaredWriter(this, shape.plan, { lenient, takesLists: false }));
      case 'subtypes':
        return subtypesWriter(shape, this);
      case 'chosen':
        return this.chosenWriter(shape, lenient);
      case 'map':
        return mapWriter(this.of(shape.value, lenient), shape);
      case 'list':
        return this.listWriter(this.of(shape.item, lenient));
      case 'either':
        return this.eitherOf(shape.item, lenient);
    }
  }

  /** Writes an object by this plan, whatever its class. */
  ofPlan(plan: ClassPlan): Writer {
    return this.classes.get(plan);
  }

  /** A kind that hands over to `inner`, or to a type that it names. */
  wrapping(kind: Kind, inner: Writer, ownType?: Class): Writer {
    const others = new WeakMap<object, Writer>();
    const isOwn = (value: unknown) =>
      ownType !== undefined &&
      (Object(value) instanceof ownType || (isDate(value) && canonical(ownType) === canonical(Date)));
    return (value, run) => {
      const written = kind.write(value, run, (given, type) => {
        if (given === null || given === undefined) return given;
        if (type !== undefined && type !== ownType) return memo(others, type, () => this.of(shapeOf(type)))(given, run);
        // What a class's codec has unwrapped is no longer of that class, unless it is a plain row of it.
        return !ownType || isOwn(given) || this.isRowOf(given, ownType)
          ? inner(given, run)
          : this.untyped.write(given, run);
      });
      if (typeof written !== 'object' || written === null)
        return typeof written === 'bigint' ? String(written) : written;
      return isOwn(written) ? inner(written, run) : this.unfiltered.write(written, run);
    };
  }

  private eitherOf(item: Shape, lenient: boolean): Writer {
    if (item.is === 'class' && !codecFor(this.settings, item.plan.type))
      return declaredWriter(this, item.plan, { lenient, takesLists: true });
    const write = this.of(item, lenient);
    // A class's codec may be for a class that is itself a collection.
    const isOne = (value: unknown) => isListLike(value) && codecFor(this.settings, value.constructor) !== undefined;
    const writeEither: Writer = (value, run) => {
      if (typeof value !== 'object' || isOne(value)) return write(value, run);
      const held = writeHeld(value, writeEither, run);
      return held === NOT_HELD ? (writeContainer(value, writeEither, run) ?? write(value, run)) : held;
    };
    return writeEither;
  }

  private isRowOf(value: unknown, type: Class): boolean {
    const shape = shapeOf(type);
    return shape.is === 'class' ? isPlainObject(value) && shape.plan.fields.length > 0 : false;
  }

  private withCodec(type: unknown, write: Writer): Writer {
    const codec = codecFor(this.settings, type);
    return codec ? this.wrapping(codec, write, type as Class) : write;
  }

  private listWriter(writeItem: Writer): Writer {
    const write: Writer = (value, run) => {
      const held = Array.isArray(value) ? NOT_HELD : writeHeld(value, write, run);
      if (held !== NOT_HELD) return held;
      const written = writeContainer(value, writeItem, run);
      if (written) return written;
      const decoded = codecFor(this.settings, (value as object).constructor)?.write(value, run, (given) => given);
      const items = writeContainer(decoded, writeItem, run);
      if (!items) throw new Refusal('type.list');
      return items;
    };
    return write;
  }

  private chosenWriter({ choose, property }: Shape & { is: 'chosen' }, lenient: boolean): Writer {
    const writers = new WeakMap<object, Writer>();
    return (value, run) => {
      const { parent } = run;
      const type = choose({ newObject: {}, object: parent ?? {}, property }) as object | undefined;
      const written = (type ? memo(writers, type, () => this.of(transformerShape(type), lenient)) : this.untyped.write)(
        value,
        run,
      );
      run.parent = parent;
      return written;
    };
  }
}

function mapWriter(writeValue: Writer, { keys }: MapShape): Writer {
  const write: Writer = (value, run) => {
    const held = writeHeld(value, write, run);
    if (held !== NOT_HELD) return held;
    if (!isObject(value)) throw new Refusal('type.object');
    // A model's own properties are its machinery.
    const entries = !isMap(value) && typeof value.toJSON === 'function' ? value.toJSON(String(run.key)) : value;
    if (!isObject(entries) || isDecorated(planOfInstance(value))) throw new Refusal('type.object');
    return writeEntries(entries, writeValue, run, { writeKey: keys && ((key) => String(keys.write(key, run))) });
  };
  return write;
}
