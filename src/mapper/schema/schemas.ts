import { memo } from '../../base/values';
import { renaming } from '../../decorators/naming';
import type { JsonSchema, Kind } from '../../kinds/kind';
import { emittedKindOf } from '../../plan/built-ins';
import { defaultOf, inputShapeOf, isRequired, originalDefaultOf } from '../../plan/instances';
import { inclusionOf, type Layout, layoutOf, type Member } from '../../plan/layout';
import type { ClassPlan, Direction, FieldPlan, Shape } from '../../plan/model';
import { shapeOf } from '../../plan/plan';
import { demandsValue, excusesOf, mayExcuse, rulesOf, suggestsList } from '../../plan/rules';
import { CallerContext, sourceOf } from '../caller';
import { isBound } from '../read/keys';
import type { ReadVariant } from '../read/readers';
import type { Settings } from '../settings';
import { codecFor } from '../variant';
import type { Components } from './components';
import { constrain, typeFromRules } from './constraints';
import { describing } from './descriptions';

export interface SchemaVariant extends Omit<ReadVariant, 'part'> {
  readonly direction: Direction;
  readonly fromText: boolean;
}

export interface Property {
  readonly member: Member;
  readonly name: string;
  readonly schema: JsonSchema;
  readonly required: boolean;
}

const settingsIds = new WeakMap<Settings, number>();
let nextSettingsId = 0;

/** Describes shapes as they travel in one direction, under one app's options and one route's view. */
export class Schemas {
  constructor(
    protected readonly components: Components,
    protected readonly settings: Settings,
    protected readonly variant: SchemaVariant,
  ) {}

  of(shape: Shape): JsonSchema {
    switch (shape.is) {
      case 'any':
      case 'chosen':
        return {};
      case 'kind':
        return this.withCodec(shape.type, () =>
          this.ofKind(shape.kind, () => (shape.inner ? this.of(shape.inner) : {})),
        );
      case 'class':
        return this.withCodec(shape.plan.type, () => this.ofPlan(shape.plan));
      case 'list':
        return { type: 'array', items: this.of(shape.item) };
      case 'either':
        return shape.many ? { type: 'array', items: this.of(shape.item) } : this.of(shape.item);
      case 'map': {
        const names = shape.keys && (this.ofKind(shape.keys, () => ({})).enum as unknown[]).map(String);
        return {
          type: 'object',
          additionalProperties: this.of(shape.value),
          ...(names && { propertyNames: { enum: names } }),
        };
      }
      case 'subtypes': {
        const options = [...shape.subtypes].map(
          ([name, plan]) => [name, this.ofPlan(plan, { [shape.tag]: { type: typeof name, const: name } })] as const,
        );
        const mapping = Object.fromEntries(options.map(([name, { $ref }]) => [name, $ref]));
        return { oneOf: options.map(([, schema]) => schema), discriminator: { propertyName: shape.tag, mapping } };
      }
    }
  }

  /** The keys of an object, each with its schema. */
  propertiesOf(layout: Layout): Property[] {
    const { direction, validator } = this.variant;
    const isInput = direction === 'input';
    return layout.members
      .filter((member) => (isInput ? isBound(member, validator) : member.travels.output))
      .flatMap((member): Property[] => {
        const { field, unwrapped } = member;
        const isGrouped = this.variant.hasEveryView && field.expose?.groups !== undefined;
        const { optional, conditions } = rulesOf(field, validator);
        const mayLack = isGrouped || field.partialOf || (unwrapped && (optional || conditions.length > 0));
        const properties = unwrapped
          ? this.propertiesOf(unwrapped)
          : isInput
            ? [this.ofInput(layout, member)]
            : this.ofOutput(layout, member);
        return properties.map((property) => ({ ...property, required: property.required && !mayLack }));
      });
  }

  private ofInput({ plan }: Layout, member: Member): Property {
    const { field, name } = member;
    const { validator, fromText } = this.variant;
    const rules = rulesOf(field, validator);
    const { optional, conditions, skips } = field.demanded ? excusesOf(field, validator) : rules;
    const initial = defaultOf(plan, field);
    const isDefined = rules.constraints.some(({ name }) => name === 'isDefined');
    const isChecked = field.demanded || demandsValue(rules.constraints);
    const required = isRequired(plan, field, validator);
    const takesNull =
      optional ||
      mayExcuse(conditions, field.property, null) ||
      originalDefaultOf(plan, field) === null ||
      (skips.null && !isDefined) ||
      (!isChecked && field.shape.is === 'any');
    const schema = this.ofMember(plan, member);
    const shown = this.showsDefault(member, initial) && { default: initial };
    return {
      member,
      name,
      required,
      schema: this.described({ ...(takesNull && !fromText ? orNull(schema) : schema), ...shown }, field),
    };
  }

  private ofOutput(layout: Layout, member: Member): Property[] {
    const { field, name, labels } = member;
    const { optional, conditions, constraints } = rulesOf(field, this.variant.validator);
    const schema = this.ofMember(layout.plan, member);
    // An emitted type does not say whether the field may be null.
    const isGuessed =
      field.shape.is === 'any' &&
      !field.mask &&
      !field.i18n &&
      field.emitted !== undefined &&
      !demandsValue(constraints);
    const isOptional = optional || conditions.length > 0 || isGuessed;
    const inclusion = inclusionOf(layout, this.settings.include, member);
    const keepsNull = inclusion === 'always';
    const required = !isOptional && inclusion !== 'non-empty' && Object.keys(schema).length > 0;
    const own = { ...(isOptional && keepsNull ? orNull(schema) : schema), ...(field.isReadOnly && { readOnly: true }) };
    const mayBeNull = keepsNull && (isOptional || schema.type !== 'array');
    const ofLabel = ({ name, dict }: Member['labels'][number]): Property => {
      const one = dict.from ? {} : { type: 'string' };
      const label = schema.type === 'array' ? { type: 'array', items: orNull(one) } : one;
      return { member, name, required: required && keepsNull, schema: mayBeNull ? orNull(label) : label };
    };
    return [{ member, name, required, schema: this.described(own, field) }, ...labels.map(ofLabel)];
  }

  private described(schema: JsonSchema, { described, mask }: Pick<FieldPlan, 'described' | 'mask'>): JsonSchema {
    // What a mask leaves of a value is not of its format.
    const format = mask && this.variant.direction === 'output' ? undefined : described?.format;
    return describing(schema, { ...described, format }, new CallerContext(this.settings, sourceOf({})));
  }

  /** A default is shown where its form in code is also its form on the wire. */
  private showsDefault({ field }: Member, initial: unknown): boolean {
    if (!/string|number|boolean/.test(typeof initial)) return false;
    const { type, enum: choices, examples } = field.conversion ? this.of(field.shape) : ({} as JsonSchema);
    if (Array.isArray(choices)) return choices.includes(initial);
    return (
      !examples && (!field.conversion || type === typeof initial || (type === 'integer' && typeof initial === 'number'))
    );
  }

  private ofMember(plan: ClassPlan, { field, transforms }: Member): JsonSchema {
    const isInput = this.variant.direction === 'input';
    const shape = isInput ? inputShapeOf(plan, field, this.variant) : field.shape;
    const { constraints } = rulesOf(field, this.variant.validator);
    const [ofItems, ofWhole] = [constraints.filter((rule) => rule.each), constraints.filter((rule) => !rule.each)];
    let schema = this.of(shape);
    if (shape.is === 'any' && (isInput || transforms.output.length === 0)) {
      schema = suggestsList(field.rules) ? { type: 'array', items: this.ofRules(ofItems) } : this.ofRules(ofWhole);
      if (Object.keys(schema).length === 0 && transforms.input.length === 0) schema = this.ofEmitted(field);
    } else if (shape.is === 'either' && !shape.many && field.emitted === Array && !isInput)
      schema = { type: 'array', items: schema };
    const isList = schema.type === 'array';
    // Rules are not run on output, so only input is promised to keep them.
    if (isInput)
      return constrain(isList ? { ...schema, items: constrain(schema.items as JsonSchema, ofItems) } : schema, ofWhole);
    if (!field.mask && !field.i18n) return schema;
    return isList ? { type: 'array', items: { type: 'string' } } : { type: 'string' };
  }

  private ofEmitted(field: FieldPlan): JsonSchema {
    const { direction, fromText } = this.variant;
    const { emitted, access } = field;
    if (access === 'method') return {};
    if (emitted === Array) return { type: 'array', items: {} };
    if (emitted === String) return { type: 'string' };
    // In JSON nothing is converted by it, so only a type that JSON has can be sent.
    const isSendable = direction === 'output' || fromText || emitted === Number || emitted === Boolean;
    const kind = isSendable && emittedKindOf(field);
    return kind ? this.of(shapeOf(emitted)) : {};
  }

  private ofRules(rules: Parameters<typeof typeFromRules>[0]): JsonSchema {
    const isDate =
      rules.some(({ name }) => name === 'isDate') && (this.variant.direction === 'output' || this.variant.fromText);
    return isDate ? this.of(shapeOf(Date)) : typeFromRules(rules);
  }

  private ofKind(kind: Kind, inner: () => JsonSchema): JsonSchema {
    const { direction, fromText } = this.variant;
    return kind.schema({ direction, fromText, inner, dateFormat: this.settings.dateFormat });
  }

  private withCodec(type: unknown, inner: () => JsonSchema): JsonSchema {
    const codec = codecFor(this.settings, type);
    return codec ? this.ofKind(codec, inner) : inner();
  }

  private ofPlan(plan: ClassPlan, tag: Record<string, JsonSchema> = {}): JsonSchema {
    const { direction, view, validator, unknownFields } = this.variant;
    const isStrict = unknownFields === 'reject' || (validator.whitelist && validator.forbidNonWhitelisted);
    const build = (): JsonSchema => {
      const layout = layoutOf(plan, this.variant);
      if (layout.value) return this.described(this.ofMember(plan, layout.value), layout.value.field);
      if (plan.fields.length === 0 && direction === 'output' && plan.type?.prototype.toJSON) return {};
      const properties = this.propertiesOf(layout).filter(({ name }) => !(name in tag));
      const required = [
        ...Object.keys(tag),
        ...properties.filter((property) => property.required).map(({ name }) => name),
      ];
      return {
        type: 'object',
        properties: { ...tag, ...Object.fromEntries(properties.map(({ name, schema }) => [name, schema])) },
        ...(required.length > 0 && { required }),
        ...(isStrict && { additionalProperties: false }),
      };
    };
    if (!plan.type) return build();

    const suffix = direction === 'input' ? 'Input' : '';
    const qualifier = [...view, ...(validator.groups ?? [])].map(renaming('PascalCase')).join('');
    const key = JSON.stringify([this.variant, tag, memo(settingsIds, this.settings, () => nextSettingsId++)]);
    return this.components.refer(plan, key, [plan.name + suffix, plan.name + qualifier + suffix], () =>
      this.described(build(), plan),
    );
  }
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (Object.keys(schema).length === 0) return schema;
  if (schema.type === undefined || 'const' in schema) return { anyOf: [schema, { type: 'null' }] };
  const type = [...new Set([schema.type, 'null'].flat())];
  return { ...schema, type, ...(Array.isArray(schema.enum) && { enum: [...schema.enum, null] }) };
}
