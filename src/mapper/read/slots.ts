import { HIDDEN } from '../../base/text';
import { memo } from '../../base/values';
import type { FileRules } from '../../kinds/kind';
import { fileRulesOf } from '../../plan/files';
import { inputShapeOf } from '../../plan/instances';
import { type Layout, layoutOf, type Member } from '../../plan/layout';
import { ANY, type ClassPlan, plansIn, type Shape, valueFieldOf } from '../../plan/model';
import type { Settings } from '../settings';
import { codecFor } from '../variant';
import type { NamedStep } from './field-names';
import { spellingsOf } from './keys';
import type { ReadVariant } from './readers';

/** What a type wants under one name of a form. */
export interface Slot {
  /** `'anything'` has no type, and `'nothing'` is no field that the client may send. */
  readonly takes: 'file' | 'object' | 'text' | 'anything' | 'nothing';
  /** It takes a list of those. */
  readonly isList?: boolean;
  /** A `@Transform` may be there to parse its text. */
  readonly isTransformed?: boolean;
  readonly file?: FileRules | undefined;
  /** The name is that of a field which binding is sure to read, rather than of something inside one. */
  readonly isField?: boolean;
  /** No message may repeat what was sent for it. */
  readonly isSecret?: boolean;
  /** As an issue would show it. */
  readonly path: readonly NamedStep[];
}

interface Place {
  readonly shape: Shape;
  readonly path: readonly NamedStep[];
  readonly isSecret: boolean;
  readonly isTransformed: boolean;
  readonly isField?: boolean;
  /** A subtype that is yet to be chosen may not have it. */
  readonly isInSubtype?: boolean;
}

interface Entrance {
  readonly keys: readonly string[];
  readonly member: Member;
  readonly shape: Shape;
}

const WELL_FORMED = /^[^.[\]]+(?:\.[^.[\]]+|\[[^[\]]*\])*$/;

/** The keys in `items[0].qty`. That of `[]` is empty. */
export function keysIn(name: string): string[] {
  return Array.from(name.matchAll(/\[([^[\]]*)\]|[^.[\]]+/g), ([bare, bracketed]) => bracketed ?? bare);
}

/** Tells where a part of a form will be bound from its name alone, which is known before its bytes have come. */
export class Slots {
  private readonly entrances = new Map<ClassPlan, Entrance[]>();

  constructor(
    private readonly shape: Shape,
    private readonly settings: Settings,
    readonly variant: ReadVariant,
  ) {}

  of(name: string): Slot {
    // There is no telling where the form's parser would put it, so it gets no file.
    if (!WELL_FORMED.test(name)) return { takes: 'text', path: [] };
    // The form's parser refuses a name that is deeper.
    const keys = keysIn(name).slice(0, this.settings.limits.depth);
    const slots = this.find({ shape: this.shape, path: [], isSecret: false, isTransformed: false }, keys);
    const declared = slots.filter(({ takes }) => takes !== 'nothing');
    // Subtypes may disagree, and the part that chooses between them may come last. Binding checks each file again.
    const roomOf = ({ file }: Slot) => file?.maxBytes ?? this.settings.limits.fileBytes;
    const [roomiest] = declared.toSorted((left, right) => roomOf(right) - roomOf(left));
    const slot = declared.find(({ takes }) => takes !== 'file') ?? roomiest ?? (slots[0] as Slot);
    return { ...slot, isSecret: slots.some(({ isSecret }) => isSecret) };
  }

  private find(place: Place, keys: readonly string[]): Slot[] {
    const { shape, path, isSecret } = place;
    const [key, ...rest] = keys;
    // As in any form, a field of one value takes a list of one.
    if (key === undefined || (shape.is === 'kind' && keys.join() === ''))
      return [{ ...this.slotAt(place), isSecret, isField: Boolean(place.isField) && !place.isInSubtype }];
    const sentPath = [...path, untitled(isSecret ? HIDDEN : key)];
    if (shape.is === 'map') return this.find({ ...place, shape: shape.value, path: sentPath, isField: false }, rest);
    if (shape.is === 'list' || shape.is === 'either') {
      const item = { ...place, shape: shape.item, isField: Boolean(place.isField) && keys.join() === '' };
      if (!/^\d*$/.test(key)) return this.find(item, keys);
      return this.find({ ...item, path: key === '' ? path : [...path, untitled(Number(key))] }, rest);
    }
    if (!this.isObject(shape))
      return [{ takes: shape.is === 'any' && !place.isTransformed ? 'anything' : 'text', path: sentPath }];

    // Subtypes share the fields of their base class, which need not be gone through once for each.
    const entrances = plansIn(shape)
      .flatMap((plan) => memo(this.entrances, plan, () => this.entrancesOf(layoutOf(plan, this.variant))))
      .filter((entrance) => entrance.keys.every((each, index) => each === keys[index]));
    const distinct = entrances.filter(
      (entrance, index) => entrances.findIndex((other) => isAlike(entrance, other)) === index,
    );
    if (distinct.length === 0) return [{ takes: 'nothing', path: sentPath }];
    return distinct.flatMap((entrance) =>
      this.find(
        {
          shape: entrance.shape,
          path: [...path, ...stepsOf(entrance)],
          isSecret: isSecret || entrance.member.secret,
          isTransformed: entrance.member.transforms.input.length > 0,
          isField: true,
          isInSubtype: Boolean(place.isInSubtype) || shape.is === 'subtypes',
        },
        keys.slice(entrance.keys.length),
      ),
    );
  }

  private slotAt({ shape, path, isTransformed }: Place): Slot {
    const isList = shape.is === 'list' || (shape.is === 'either' && shape.many);
    const item = 'item' in shape ? shape.item : shape;
    const file = item.is === 'kind' ? fileRulesOf(item) : undefined;
    if (file) return { takes: 'file', isList, file, path };
    if (item.is === 'map' || item.is === 'chosen' || this.isObject(item))
      return { takes: 'object', isList, isTransformed, path };
    if (isTransformed) return { takes: 'text', path };
    return { takes: item === ANY ? 'anything' : 'text', isList, path };
  }

  /** A class with a codec or a `@JsonValue` travels as a value. */
  private isObject(shape: Shape): boolean {
    if (shape.is !== 'class') return shape.is === 'subtypes';
    return !valueFieldOf(shape.plan) && !codecFor(this.settings, shape.plan.type);
  }

  private entrancesOf({ plan, members }: Layout): Entrance[] {
    return members
      .filter(({ travels }) => travels.input)
      .flatMap((member) => {
        if (member.unwrapped) return this.entrancesOf(member.unwrapped);
        const shape = inputShapeOf(plan, member.field, this.variant);
        return spellingsOf(member, 'body').map((spelling) => ({ keys: keysIn(spelling), member, shape }));
      });
  }
}

function untitled(key: string | number): NamedStep {
  return { key, titles: [] };
}

function stepsOf({ keys, member }: Entrance): NamedStep[] {
  return keys.map((key, index) => (index === keys.length - 1 ? { key, titles: member.titles } : untitled(key)));
}

function isAlike(left: Entrance, right: Entrance): boolean {
  const [[ours], [theirs]] = [plansIn(left.shape), plansIn(right.shape)];
  return (
    left === right ||
    (ours !== undefined &&
      ours === theirs &&
      left.shape.is === right.shape.is &&
      left.keys.length === right.keys.length)
  );
}
