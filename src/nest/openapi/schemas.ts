import { isDeepStrictEqual } from 'node:util';
import { given } from '../../base/options';
import { type Fields, isObject, isPlainObject } from '../../base/values';
import type { JsonSchema } from '../../kinds/kind';
import { PREFIX } from '../../mapper/schema/components';
import { typeFromRules } from '../../mapper/schema/constraints';
import { type Property, Schemas } from '../../mapper/schema/schemas';
import { mapSubschemas } from '../../mapper/schema/subschemas';
import { apiPropertyOf, unwrapped } from '../../plan/api-property';
import { inclusionOf, type Layout, type Member } from '../../plan/layout';
import { shapeOf } from '../../plan/plan';
import { rulesOf } from '../../plan/rules';
import { besideNull, blend, notesIn, orNullIf, where } from './blend';
import type { Models } from './models';
import { extraModelsOf } from './swagger';

/** The options of `@ApiProperty` that are no keywords of a schema. */
const NOT_KEYWORDS = /^(?:name|type|isArray|required|selfRequired|enum|enumName|enumSchema|link|nullable)$/;
/** In the options of a list, these are meant for its items. */
const OF_ITEMS = /^(?:format|pattern|m(?:in|ax)(?:imum|Length)|oneOf|anyOf|allOf|discriminator)$/;
const PRIMITIVES = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);

/** Our schemas, with what `@ApiProperty` knows and our decorators do not. */
export class SwaggerSchemas extends Schemas {
  declare protected readonly components: Models;

  /** A schema that the app or Swagger wrote, in draft 2020-12, with our schema for each class that it names. */
  adopt(schema: JsonSchema): JsonSchema {
    const { nullable, $ref, discriminator, ...rest } = mapSubschemas(schema, (each) => this.adopt(each));
    const referTo = (reference: unknown) => {
      const type = this.components.classAt(reference);
      return type ? this.of(shapeOf(type)) : { $ref: reference };
    };
    const adopted: Fields = { ...rest, ...($ref !== undefined && referTo($ref)) };
    if (isObject(discriminator)) {
      const entries = Object.entries(discriminator.mapping ?? {}).map(([tag, to]) => [tag, referTo(to).$ref ?? to]);
      adopted.discriminator = { ...discriminator, ...(entries.length > 0 && { mapping: Object.fromEntries(entries) }) };
    }
    for (const [flag, bound] of Object.entries({ exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' }))
      if (typeof adopted[flag] === 'boolean') adopted[flag] = adopted[flag] ? adopted[bound] : undefined;
    if (!nullable) return given(adopted);
    // Beside a reference, Swagger writes a type only so that `nullable` counts.
    const { type: _, ...untyped } = adopted;
    return orNullIf(true, given(adopted.allOf ? untyped : adopted));
  }

  override propertiesOf(layout: Layout): Property[] {
    const { type } = layout.plan;
    if (type) this.components.meet(extraModelsOf(type));
    return super.propertiesOf(layout).map((property) => {
      const { member } = property;
      // The fields of an unwrapped child have been here already.
      const options = type && layout.members.includes(member) && apiPropertyOf(type, member.field.property);
      if (!options) return property;
      const isOptional = this.variant.direction === 'output' && isOptionalBy(options);
      const completed = property.name === member.name ? this.withOptions(property, options, layout) : property;
      return { ...completed, required: completed.required && !isOptional };
    });
  }

  private withOptions(property: Property, options: Fields, layout: Layout): Property {
    const { member, schema: ours } = property;
    const { field } = member;
    const { direction, validator, fromText, hasEveryView } = this.variant;
    const isOutput = direction === 'output';
    const { constraints, optional, conditions, skips } = rulesOf(field, validator);
    const inclusion = isOutput ? inclusionOf(layout, this.settings.include, member) : 'always';
    const saysNull = options.nullable === true && inclusion === 'always' && !fromText;

    const theirs = this.ofField(options, member);
    const isTyped = field.shape.is !== 'any' || Object.keys(typeFromRules(constraints)).length > 0;
    const isRewritten = isOutput && Boolean(field.mask || field.i18n);
    if (isTyped || isRewritten || (!isOutput && constraints.length > 0 && 'type' in ours)) {
      const schema = this.named(blend(ours, isRewritten ? notesIn(theirs) : theirs), options);
      return { ...property, schema: orNullIf(isOutput && saysNull, schema) };
    }

    const isExcused = optional || conditions.length > 0;
    const isChecked = !isOutput && constraints.length > 0;
    const mayLack =
      isExcused ||
      field.partialOf !== undefined ||
      (hasEveryView && field.expose?.groups !== undefined) ||
      (isOutput ? inclusion === 'non-empty' || (options.nullable && !saysNull) : skips.absent || 'default' in ours);
    const schema = this.named({ ...theirs, ...notesIn(ours), ...given({ default: ours.default }) }, options);
    return {
      ...property,
      required: isChecked ? property.required : !mayLack && !isOptionalBy(options),
      schema: orNullIf((saysNull && !isChecked) || (isExcused && inclusion === 'always' && !fromText), schema),
    };
  }

  /** Swagger falls back on the type in the code. That says nothing of a union, or of what is made of an object. */
  private ofField(options: Fields, { field, transforms }: Member): JsonSchema {
    const isChanged = field.conversion !== undefined || transforms[this.variant.direction].length > 0;
    const isVague = field.emitted === Object || (isChanged && !PRIMITIVES.has(field.emitted));
    return this.ofOptions(
      isVague && unwrapped(options.type) === field.emitted ? { ...options, type: undefined } : options,
    );
  }

  /** What the options of `@ApiProperty` say of a value that is not null. */
  private ofOptions(options: Fields): JsonSchema {
    const type = unwrapped(options.type);
    const keywords = keywordsOf(options);
    if (!options.items && (options.isArray || Array.isArray(type) || type === Array || type === 'array')) {
      const item = Array.isArray(type) ? type[0] : type === Array || type === 'array' ? undefined : type;
      const items = this.ofOptions({ ...where(keywords, (key) => OF_ITEMS.test(key)), type: item, enum: options.enum });
      return { ...where(keywords, (key) => !OF_ITEMS.test(key)), type: 'array', items };
    }
    const own = this.adopt(this.withInnerOptions(keywords, options));
    if (options.items) return { ...own, type: 'array' };
    if (own.oneOf ?? own.anyOf ?? own.allOf) return own;
    const choices = choicesIn(options.enum);
    if (choices)
      return {
        type: typeof choices[0] === 'number' ? 'number' : 'string',
        ...given(typeNamed(type)),
        ...own,
        enum: choices,
      };
    if (typeof type === 'string' || PRIMITIVES.has(type) || type === Object) return { ...typeNamed(type), ...own };
    if (isPlainObject(type)) return { ...this.ofOptions({ type: 'object', properties: type }), ...own };
    return typeof type === 'function' ? { ...this.of(shapeOf(type)), ...own } : own;
  }

  /** The `properties` of an inline object are options in their turn. */
  private withInnerOptions(keywords: JsonSchema, { properties, required }: Fields): JsonSchema {
    if (!isObject(properties)) return keywords;
    const entries = Object.entries(properties as Record<string, Fields>);
    const names = Array.isArray(required)
      ? required
      : entries.flatMap(([name, each]) => (each.required === true ? name : []));
    const schemas = entries.map(([name, each]) => [name, { ...this.ofOptions(each), nullable: each.nullable }]);
    return { ...keywords, properties: Object.fromEntries(schemas), ...(names.length > 0 && { required: names }) };
  }

  /** An `enumName` holds while the values that travel are that enum's. */
  private named(schema: JsonSchema, options: Fields): JsonSchema {
    if (typeof options.enumName !== 'string') return schema;
    if (isObject(schema.items)) return { ...schema, items: this.named(schema.items, options) };
    const reference = { $ref: PREFIX + options.enumName };
    const choices = this.components.resolve(reference).enum;
    return besideNull(schema, (own) =>
      choices && isDeepStrictEqual(own.enum, choices)
        ? { ...reference, ...notesIn(own), ...given({ default: own.default }) }
        : own,
    );
  }
}

const isOptionalBy = ({ required, selfRequired }: Fields) => (selfRequired ?? required) === false;

function typeNamed(type: unknown): JsonSchema {
  return given({ type: typeof type === 'string' ? type : type === Object ? 'object' : PRIMITIVES.get(type) });
}

function keywordsOf(options: Fields): JsonSchema {
  const { example, examples, ...keywords } = given(where(options, (key) => !NOT_KEYWORDS.test(key)));
  const listed = isObject(examples) ? Object.values(examples).map((each) => (each as Fields)?.value ?? each) : examples;
  return { ...keywords, ...given({ examples: example === undefined ? listed : [example] }) };
}

/** `@ApiProperty` has made a list of an enum. The compiler plugin gives the enum itself, whose numbers map back to names. */
function choicesIn(choices: unknown): unknown[] | undefined {
  if (!isObject(choices)) return Array.isArray(choices) ? choices : undefined;
  return Object.values(choices).filter((value) => typeof choices[String(value)] !== 'number');
}
