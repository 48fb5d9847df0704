import { type Class, isObject, isPlainObject, memo } from '../../base/values';
import type { Kind } from '../../kinds/kind';
import { Refusal } from '../../messages/refusal';
import { layoutOf, type Perspective } from '../../plan/layout';
import type { ClassPlan, MapShape, Shape, SubtypesShape } from '../../plan/model';
import { shapeOf, transformerShape } from '../../plan/plan';
import { ClassCache } from '../class-cache';
import type { Settings } from '../settings';
import { codecFor } from '../variant';
import { writeContainer, writeEntries } from './containers';
import { declaredWriter } from './declared';
import { objectWriter } from './object';
import type { WriteRun, Writer } from './run';
import { Untyped } from './untyped';

/**
 * The writers of one view. `declaredOnly` ones serve a `returns` type, and write only declared fields; the others write
 * instances as class-transformer would. Each class's writer is built once. No writer is given null or undefined.
 */
export class Writers {
  readonly untyped: Untyped;
  private readonly classes = new ClassCache<WriteRun>((plan) => objectWriter(layoutOf(plan, this.perspective), this));
  readonly declaredOnly: boolean;

  /** Pass the open writers of the same view to make the `declaredOnly` ones. */
  constructor(
    readonly settings: Settings,
    readonly perspective: Perspective,
    open?: Writers,
  ) {
    this.declaredOnly = open !== undefined;
    this.untyped = open?.untyped ?? new Untyped(this);
  }

  /** With `lenient`, what is no object may stand where a class is declared, as after a `@Transform`. */
  of(shape: Shape, lenient = false): Writer {
    switch (shape.is) {
      case 'any':
        return this.untyped.write;
      case 'kind':
        return this.withCodec(
          shape.type,
          shape.inner ? this.wrapping(shape.kind, this.of(shape.inner)) : (shape.kind.write as Writer),
        );
      case 'class':
        return this.withCodec(shape.plan.type, declaredWriter(this, shape.plan, { lenient, takesLists: false }));
      case 'subtypes':
        return this.subtypesWriter(shape);
      case 'chosen':
        return this.chosenWriter(shape, lenient);
      case 'map':
        return mapWriter(this.of(shape.value, lenient), shape);
      case 'list':
        return listWriter(this.of(shape.item, lenient));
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
    const isOwn = (value: unknown) => ownType !== undefined && Object(value) instanceof ownType;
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
      return isOwn(written) ? inner(written, run) : this.untyped.write(written, run);
    };
  }

  private eitherOf(item: Shape, lenient: boolean): Writer {
    if (item.is === 'class' && !codecFor(this.settings, item.plan.type))
      return declaredWriter(this, item.plan, { lenient, takesLists: true });
    const write = this.of(item, lenient);
    const writeEither: Writer = (value, run) => writeContainer(value, writeEither, run) ?? write(value, run);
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

  private subtypesWriter({ tag, subtypes }: SubtypesShape): Writer {
    const entries = [...subtypes].map(([name, plan]) => ({ name, plan, write: this.of({ is: 'class', plan }) }));
    const choices = entries.map(({ name }) => name).join(', ');
    return (value, run) => {
      if (!isObject(value)) throw new Refusal('type.object');
      const named = entries.find(({ name }) => String(name) === String(value[tag]));
      const exact = entries.filter(({ plan }) => plan.type === value.constructor);
      const subtype =
        exact.find((entry) => entry === named) ??
        exact[0] ??
        named ??
        entries.find(({ plan }) => value instanceof (plan.type as Class));
      if (!subtype) throw new TypeError(`its ${tag} must be one of ${choices}`);
      const written = subtype.write(value, run);
      return isPlainObject(written)
        ? Object.assign({ [tag]: subtype.name }, written, { [tag]: subtype.name })
        : written;
    };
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

function listWriter(write: Writer): Writer {
  return (value, run) => {
    const written = writeContainer(value, write, run);
    if (!written) throw new Refusal('type.list');
    return written;
  };
}

function mapWriter(write: Writer, { keys }: MapShape): Writer {
  return (value, run) => {
    if (!isObject(value)) throw new Refusal('type.object');
    return writeEntries(value, write, run, keys && ((key) => String(keys.write(key, run))));
  };
}
