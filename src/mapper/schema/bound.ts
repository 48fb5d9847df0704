import type { Holding, JsonSchema, Kind } from '../../kinds/kind';
import { holdingOf } from '../../plan/built-ins';
import { defaultOf, inputShapeOf, isRequired, originalDefaultOf } from '../../plan/instances';
import { type Layout, layoutOf, type Member } from '../../plan/layout';
import { type ClassPlan, plansIn, type Shape } from '../../plan/model';
import { demandsValue, excusesOf, isDescendedInto, rulesOf } from '../../plan/rules';
import type { CallerContext } from '../caller';
import { isBound } from '../read/keys';
import type { ReadVariant } from '../read/readers';
import { ReadRun } from '../read/run';
import { codecFor } from '../variant';
import type { Components } from './components';
import { constrain, typeFromRules } from './constraints';
import { describing } from './descriptions';
import { orNull } from './schemas';

/** JSON Schema has no type for some values, so it can only name them. */
const named = (name: string): JsonSchema => ({ description: `A ${name}` });

const HELD: Record<Holding, JsonSchema> = {
  text: { type: 'string' },
  number: { type: 'number' },
  long: named('bigint'),
  decimal: { type: 'string' },
  instant: named('Date'),
  day: { type: 'string' },
  'day and time': { type: 'string' },
  boolean: { type: 'boolean' },
  bytes: named('Buffer'),
  other: {},
};

/** Describes what binding makes of shapes: the values in code, under their properties' names. Where unsure, it says less. */
export class BoundSchemas {
  constructor(
    private readonly components: Components,
    private readonly caller: CallerContext,
    private readonly variant: ReadVariant,
  ) {}

  of(shape: Shape): JsonSchema {
    const { settings } = this.caller;
    switch (shape.is) {
      case 'any':
      case 'chosen':
        return {};
      case 'kind':
        return codecFor(settings, shape.type) ? {} : this.ofKind(shape.kind, shape.inner);
      case 'class':
        return codecFor(settings, shape.plan.type) ? {} : this.ofPlan(shape.plan);
      case 'list':
        return shape.set ? named('Set') : { type: 'array', items: this.ofItem(shape.item, shape.loose) };
      case 'either': {
        const list = { type: 'array', items: this.ofItem(shape.item, true) };
        return shape.many ? list : { anyOf: [this.of(shape.item), list] };
      }
      case 'map':
        if (!shape.plain) return named('Map');
        return { type: 'object', additionalProperties: this.ofItem(shape.value, shape.loose) };
      case 'subtypes':
        return { anyOf: [...new Set(shape.subtypes.values())].map((plan) => this.ofPlan(plan, shape.tag)) };
    }
  }

  private ofItem(shape: Shape, mayBeNull = false): JsonSchema {
    return mayBeNull ? orNull(this.of(shape)) : this.of(shape);
  }

  private ofKind(kind: Kind, inner: Shape | undefined): JsonSchema {
    if (kind.file) return named('File');
    // What a codec makes is its own affair.
    if (inner) return kind.wraps?.needsWhole ? {} : this.of(inner);
    const values = kind.choices?.map((choice) => kind.read(choice, new ReadRun(this.caller)));
    const isInteger = kind.holds === 'number' && kind.notation?.isWhole;
    return { ...(isInteger ? { type: 'integer' } : HELD[kind.holds]), ...(values && { enum: values }) };
  }

  /** `tag` is the key that chose the class as a subtype, which binding may drop. */
  private ofPlan(plan: ClassPlan, tag?: string): JsonSchema {
    const build = () => this.ofLayout(layoutOf(plan, this.variant), tag);
    if (!plan.type) return build();
    return this.components.refer(plan, JSON.stringify(['bound', this.variant, tag]), [`${plan.name}Output`], () =>
      describing(build(), plan.described ?? {}, this.caller),
    );
  }

  private ofLayout({ plan, members, value }: Layout, tag: string | undefined): JsonSchema {
    const { validator } = this.variant;
    const bound = members.filter((member) => isBound(member, validator) && (!value || member === value));
    const required = bound
      .filter(({ field, name }) => name !== tag && field.access === 'field' && !field.unwrapped)
      .filter(({ field }) => isRequired(plan, field, validator) || defaultOf(plan, field) !== undefined)
      .map(({ field }) => field.property);
    return {
      type: 'object',
      properties: Object.fromEntries(bound.map((member) => [member.field.property, this.ofMember(plan, member)])),
      ...(required.length > 0 && { required }),
    };
  }

  private ofMember(plan: ClassPlan, member: Member): JsonSchema {
    const { field } = member;
    const { validator } = this.variant;
    const rules = rulesOf(field, validator);
    const { optional, conditions, skips } = field.demanded ? excusesOf(field, validator) : rules;
    const constraints = rules.conditions.length > 0 ? [] : rules.constraints;
    const [ofItems, ofWhole] = [constraints.filter((rule) => rule.each), constraints.filter((rule) => !rule.each)];
    let schema = this.ofConverted(plan, member);
    if (!schema) {
      schema = typeFromRules(ofWhole);
      if (schema.type === 'array') schema.items = typeFromRules(ofItems);
    }
    // The rules of a decimal or a day are not about its text.
    if (!/^(?:decimal|day)/.test(holdingOf(field))) {
      if (schema.items) schema = { ...schema, items: constrain(schema.items as JsonSchema, ofItems) };
      schema = constrain(schema, ofWhole);
    }
    const mayBeNull =
      optional ||
      conditions.length > 0 ||
      skips.null ||
      originalDefaultOf(plan, field) === null ||
      !(field.demanded || demandsValue(constraints));
    // An example and a format are those of the wire.
    const { title, description, deprecated } = field.described ?? {};
    return describing(mayBeNull ? orNull(schema) : schema, { title, description, deprecated }, this.caller);
  }

  /** Gives nothing if only the field's rules say what it holds. */
  private ofConverted(plan: ClassPlan, { field, transforms }: Member): JsonSchema | undefined {
    const shape = inputShapeOf(plan, field, this.variant);
    if (shape.is === 'any' || transforms.input.length > 0) return undefined;
    const isUnchecked = plansIn(shape).length > 0 && plan.type && !isDescendedInto(field, this.variant.validator);
    return isUnchecked ? undefined : this.of(shape);
  }
}
