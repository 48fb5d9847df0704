import type { ValidatorOptions } from 'class-validator';
import type { RequestPart } from '../../base/errors';
import { type Class, isObject, memo } from '../../base/values';
import type { Kind } from '../../kinds/kind';
import { Refusal } from '../../messages/refusal';
import { filtersPlain, type Layout, layoutOf, type Member, type Perspective } from '../../plan/layout';
import { type ClassPlan, type FieldPlan, type Shape, type SubtypesShape, valueFieldOf } from '../../plan/model';
import { shapeOf, transformerShape } from '../../plan/plan';
import { isDescendedInto } from '../../plan/rules';
import { ClassCache } from '../class-cache';
import type { Settings, UnknownFields } from '../settings';
import { codecFor } from '../variant';
import { eitherReader, listReader, mapReader, onlyItem, plainFilter, type Reader, type TextHabits } from './containers';
import { type FieldReader, fieldReader } from './field';
import { objectReader, type Revision, type Tag } from './object';
import type { ReadRun } from './run';
import { notingTitles } from './titles';

export interface ReadVariant extends Perspective {
  readonly part: RequestPart;
  readonly validator: Readonly<ValidatorOptions>;
  readonly unknownFields: UnknownFields;
}

const asIs: Reader = (raw) => raw;

/** The readers of one variant. Each class's is built once. */
export class Readers {
  private readonly classes = new ClassCache<ReadRun>((plan) => this.ofObject(layoutOf(plan, this.variant)));
  private withoutWhitelist: Readers | undefined;

  constructor(
    readonly settings: Settings,
    readonly variant: ReadVariant,
  ) {}

  /** The readers of a field's children. `whitelist` goes only as far as validation does. */
  below(field: FieldPlan): Readers {
    const { settings, variant } = this;
    if (!variant.validator.whitelist || isDescendedInto(field, variant.validator)) return this;
    this.withoutWhitelist ??= new Readers(settings, {
      ...variant,
      validator: { ...variant.validator, whitelist: false },
    });
    return this.withoutWhitelist;
  }

  /** With `lenient`, what is no object passes where a class is wanted, to a `@Transform` or to `@ValidateNested`. */
  of(shape: Shape, lenient = false): Reader {
    switch (shape.is) {
      case 'any':
        return filtersPlain(this.variant) ? plainFilter(this.variant) : asIs;
      case 'kind':
        return this.withCodec(shape.type, this.kindReader(shape.kind, shape.inner && this.of(shape.inner)));
      case 'class':
        return this.withCodec(shape.plan.type, this.classReader(shape.plan, lenient));
      case 'subtypes':
        return this.subtypesReader(shape);
      case 'chosen':
        return this.chosenReader(shape, lenient);
      case 'list':
        return listReader(
          this.of(shape.item, lenient),
          this.habitsOf(shape.item),
          shape.loose ?? false,
          shape.set ?? false,
        );
      case 'map':
        return mapReader(this.of(shape.value, lenient), this.habitsOf(shape.value), shape);
      case 'either': {
        const read = this.of(shape.item, lenient);
        if (!shape.many && this.takesLists(shape.item)) return read;
        return eitherReader(read, this.habitsOf(shape.item), shape.many, shape.item.is === 'kind');
      }
    }
  }

  /** A reader of its own for one class, which is not kept. */
  ofObject(layout: Layout, tag?: Tag, revise?: Revision): Reader {
    return notingTitles(layout, this.variant.part, objectReader(layout, this, tag, revise));
  }

  ofField(layout: Layout, member: Member, position: number): FieldReader {
    return fieldReader(layout, member, position, this);
  }

  habitsOf(shape: Shape): TextHabits {
    const splits = this.variant.part === 'headers';
    if (shape.is === 'kind')
      return {
        keepsBlank: shape.kind.keepsBlank ?? false,
        splits: shape.kind.splits ?? (splits && !!shape.kind.keepsBlank),
      };
    const item = shape.is === 'list' || shape.is === 'either' ? this.habitsOf(shape.item) : undefined;
    return { keepsBlank: item?.keepsBlank ?? shape.is === 'any', splits: splits && shape.is === 'any' };
  }

  /** A class with a codec or a `@JsonValue` may itself travel as a list, such as a point as `[x, y]`. */
  private takesLists(shape: Shape): boolean {
    if (shape.is !== 'class') return false;
    const value = valueFieldOf(shape.plan)?.shape;
    if (value) return value.is === 'list' || (value.is === 'either' && value.many);
    return codecFor(this.settings, shape.plan.type) !== undefined;
  }

  private withCodec(type: unknown, read: Reader): Reader {
    const codec = codecFor(this.settings, type);
    return codec ? this.kindReader(codec, read, type as Class) : read;
  }

  private kindReader(kind: Kind, inner: Reader | undefined, ownType?: Class): Reader {
    if (!inner) {
      const { read } = kind;
      if (kind.readsLists) return read as Reader;
      const readOne: Reader = (raw, run) => read(run.fromText && Array.isArray(raw) ? onlyItem(raw) : raw, run);
      return Object.assign(readOne, { ofString: read });
    }
    const others = new WeakMap<object, Reader>();
    return (raw, run) =>
      kind.read(raw, run, (value, type) => {
        const read = type === undefined || type === ownType ? inner : memo(others, type, () => this.of(shapeOf(type)));
        if (value === null || value === undefined) return value;
        return kind.wraps?.needsWhole ? readWhole(read, value, run) : read(value, run);
      });
  }

  private classReader(plan: ClassPlan, lenient: boolean): Reader {
    const read = this.classes.get(plan);
    if (!lenient || valueFieldOf(plan) || codecFor(this.settings, plan.type)) return read;
    return (raw, run) => (typeof raw === 'object' ? read(raw, run) : raw);
  }

  private subtypesReader({ tag: key, keepsTag, subtypes }: SubtypesShape): Reader {
    const readers = new Map<ClassPlan, Reader>();
    const tag: Tag = { key, keep: keepsTag };
    const choices = [...subtypes.keys()].join(', ');
    // A query has only text, even where the registered names are numbers.
    const plans = new Map([...subtypes].map(([name, plan]) => [String(name), plan]));
    return (raw, run) => {
      if (!isObject(raw)) throw new Refusal('type.object');
      const name = raw[key];
      const plan = typeof name === 'object' ? undefined : plans.get(String(name));
      if (plan) return memo(readers, plan, () => this.ofObject(layoutOf(plan, this.variant), tag))(raw, run);
      const mark = run.notes.length;
      run.refuse(new Refusal('subtype', { choices }));
      return run.place(mark, key, 0);
    };
  }

  private chosenReader({ choose, property }: Shape & { is: 'chosen' }, lenient: boolean): Reader {
    const readers = new WeakMap<object, Reader>();
    return (raw, run) => {
      const { parent } = run;
      const type = choose({ newObject: parent?.target, object: parent?.source ?? {}, property }) as object | undefined;
      try {
        return type ? memo(readers, type, () => this.of(transformerShape(type), lenient))(raw, run) : raw;
      } finally {
        run.parent = parent;
      }
    };
  }
}

/** Reads for a codec, which must get a whole value or an exception. */
function readWhole(read: Reader, raw: unknown, run: ReadRun): unknown {
  const mark = run.notes.length;
  const value = read(raw, run);
  const withdrawn = run.withdraw(mark);
  if (withdrawn) throw withdrawn;
  return value;
}
