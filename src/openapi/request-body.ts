import type { Fields } from '../base/values';
import type { Endpoint } from '../express/endpoint';
import { essenceOf } from '../formats/format';
import type { JsonSchema } from '../kinds/kind';
import type { Components } from '../mapper/schema/components';
import type { Property, Schemas, SchemaVariant } from '../mapper/schema/schemas';
import { fileRulesOf, hasFile } from '../plan/files';
import { isRequired } from '../plan/instances';
import { type Layout, layoutOf } from '../plan/layout';
import { type ClassPlan, plansIn, type Shape } from '../plan/model';

const MULTIPART = 'multipart/form-data';
const BINARY = { type: 'string', format: 'binary' };

/** How the body of one endpoint is described. */
interface Describers {
  readonly components: Components;
  readonly variant: SchemaVariant;
  readonly json: Schemas;
  readonly text: Schemas;
}

/** A request body, in each media type that an endpoint reads. */
export function describeBody({ shapes, bodyFormats, takesFiles }: Endpoint, describers: Describers): Fields {
  const shape = shapes.body as Shape;
  const content: Fields = {};
  const json = demandsFile(shape, describers.variant, []) ? undefined : { schema: describers.json.of(shape) };
  // The first is what Swagger UI and most generators choose.
  if (takesFiles && bodyFormats.length === 0) content[MULTIPART] = describeForm(shape, describers);
  if (json) content['application/json'] = json;
  for (const { mediaType } of bodyFormats) content[essenceOf(mediaType)] = { schema: { ...BINARY } };
  // A form's file is known by its content.
  if (bodyFormats.some(({ detect }) => detect))
    content[MULTIPART] = { schema: { type: 'object', properties: { file: { ...BINARY } }, required: ['file'] } };
  return { required: true, content };
}

/** Whether no JSON can be valid, since it cannot hold a file. */
function demandsFile(shape: Shape, variant: SchemaVariant, outer: readonly ClassPlan[]): boolean {
  if (fileRulesOf(shape)) return true;
  const item = shape.is === 'either' && !shape.many ? shape.item : shape;
  if (item.is !== 'class' || outer.includes(item.plan) || !hasFile(item)) return false;
  const { plan } = item;
  return layoutOf(plan, variant).members.some(
    ({ field, travels }) =>
      travels.input &&
      !(variant.hasEveryView && field.expose?.groups) &&
      isRequired(plan, field, variant.validator) &&
      demandsFile(field.shape, variant, [...outer, plan]),
  );
}

function describeForm(shape: Shape, describers: Describers): Fields {
  if (shape.is !== 'class') return { schema: describers.text.of(shape) };
  const parts = partsOf(layoutOf(shape.plan, describers.variant), describers);
  const required = parts.filter((part) => part.required).map(({ name }) => name);
  const encodings = parts.flatMap((part) => {
    const encoding = encodingOf(part, describers.components);
    return encoding ? [[part.name, encoding]] : [];
  });
  return {
    schema: {
      type: 'object',
      properties: Object.fromEntries(parts.map(({ name, schema }) => [name, schema])),
      ...(required.length > 0 && { required }),
    },
    ...(encodings.length > 0 && { encoding: Object.fromEntries(encodings) }),
  };
}

/** A child without files travels as JSON, and all else as text. Neither part can be null. */
function partsOf(layout: Layout, { json, text }: Describers): Property[] {
  return layout.members.flatMap((member) => {
    const { shape } = member.field;
    const isJson = !member.unwrapped && shape.is !== 'kind' && plansIn(shape).length > 0 && !hasFile(shape);
    const parts = (isJson ? json : text).propertiesOf({ ...layout, members: [member] });
    return parts.map((part) => ({ ...part, schema: withoutNull(part.schema) }));
  });
}

export function withoutNull({ anyOf, ...schema }: JsonSchema): JsonSchema {
  if (Array.isArray(schema.type)) {
    const types = schema.type.filter((type) => type !== 'null');
    schema.type = types.length === 1 ? types[0] : types;
  }
  if (!Array.isArray(anyOf)) return schema;
  const options = (anyOf as JsonSchema[]).filter(({ type }) => type !== 'null');
  return { ...schema, ...(options.length === 1 ? options[0] : { anyOf: options }) };
}

function encodingOf({ member: { field }, schema }: Property, components: Components): Fields | undefined {
  const types = field.shape.is === 'map' ? undefined : fileRulesOf(field.shape)?.types;
  if (types) return { contentType: types.join(', ') };
  const { type, oneOf } = components.resolve((schema.items as JsonSchema | undefined) ?? schema);
  if (type !== 'object' && !oneOf) return undefined;
  return hasFile(field.shape) ? { style: 'deepObject', explode: true } : { contentType: 'application/json' };
}
