import { STATUS_CODES } from 'node:http';
import type { RouteContract } from '../advice/advice';
import { errorsOnly } from '../advice/envelopes';
import type { RequestPart } from '../base/errors';
import { DefinitionError } from '../base/options';
import type { Fields } from '../base/values';
import { type Endpoint, outputOf } from '../express/endpoint';
import type { Mount } from '../express/mount';
import { essenceOf, type Format } from '../formats/format';
import type { JsonSchema } from '../kinds/kind';
import { readVariantOf } from '../mapper/read/bind';
import { spellingsOf } from '../mapper/read/keys';
import { layoutOf } from '../plan/layout';
import { type ClassPlan, type Direction, isPage } from '../plan/model';
import type { Components } from './components';
import { describeEnvelope, type Wrapping } from './envelope';
import { parametersIn } from './paths';
import type { Found } from './routes';
import { Schemas, type SchemaVariant } from './schemas';

/** OpenAPI ignores parameters of these names, since it has other places for them. */
const RESERVED = /^(?:accept|content-type|authorization)$/i;
const TEXT = { type: 'string' };
const ISSUE = {
  type: 'object',
  properties: {
    in: { ...TEXT, enum: ['body', 'query', 'params', 'headers'] },
    path: TEXT,
    code: TEXT,
    message: TEXT,
    context: {},
    row: { type: 'integer' },
    column: TEXT,
    cell: TEXT,
  },
  required: ['in', 'path', 'code', 'message'],
};
const ENTRY = {
  type: 'object',
  properties: {
    code: { type: ['string', 'number', 'boolean'] },
    label: TEXT,
    disabled: { type: 'boolean' },
    extra: { type: 'object' },
  },
  required: ['code', 'label'],
};

/** Describes one method of one path. */
class Operation {
  constructor(
    private readonly found: Found,
    private readonly mount: Mount,
    private readonly components: Components,
  ) {}

  describe(hasSecurity: boolean): Fields {
    const headers = this.parameters('headers');
    const parameters = [
      ...this.pathParameters(),
      ...this.parameters('query'),
      ...this.formatParameter(),
      ...headers.filter(({ name }) => !RESERVED.test(String(name))),
    ];
    const authorization = hasSecurity ? undefined : headers.find(({ name }) => /^authorization$/i.test(String(name)));
    const security = authorization && [
      { [this.components.authorization()]: [] },
      ...(authorization.required ? [] : [{}]),
    ];
    const body = this.endpointWith('body');
    const schema = body?.shapes.body && this.schemas(body.contract, 'input', false).of(body.shapes.body);
    return Object.assign(
      {
        ...(parameters.length > 0 && { parameters }),
        ...(schema && {
          requestBody: { required: true, content: { 'application/json': { schema }, ...contentOf(body.bodyFormats) } },
        }),
        ...(security && { security }),
        responses: this.responses(parameters.length + headers.length > 0 || schema !== undefined),
      },
      ...this.found.endpoints.map(({ contract }) => contract.openApi),
    );
  }

  private endpointWith(key: keyof RouteContract): Endpoint | undefined {
    return this.found.endpoints.findLast(({ contract }) => contract[key] !== undefined);
  }

  private variant(contract: RouteContract, direction: Direction, fromText: boolean): SchemaVariant {
    const { view } = contract;
    const hasEveryView = typeof view === 'function';
    const { part: _, ...variant } = readVariantOf(this.mount.settings, 'body', {
      ...contract,
      view: hasEveryView ? [] : view,
    });
    return {
      ...variant,
      ...(hasEveryView && { hasEveryView }),
      direction,
      fromText,
      ...(direction === 'output' && { validator: {}, unknownFields: 'strip' }),
    };
  }

  private schemas(contract: RouteContract, direction: Direction, fromText: boolean): Schemas {
    return new Schemas(this.components, this.mount.settings, this.variant(contract, direction, fromText));
  }

  /** Every `route()` on the way binds its own fields of a part. */
  private fieldsOf(part: RequestPart) {
    return this.found.endpoints.flatMap(({ shapes, contract }) => {
      const plan = (shapes[part] as { plan: ClassPlan } | undefined)?.plan;
      return plan
        ? this.schemas(contract, 'input', true).propertiesOf(layoutOf(plan, this.variant(contract, 'input', true)))
        : [];
    });
  }

  private pathParameters(): Fields[] {
    const fields = this.fieldsOf('params');
    const { path, template, listing } = this.found;
    const types = listing?.types;
    const listed = parametersIn(template);
    return parametersIn(path).map((name, index, names) => {
      const isBound = names.lastIndexOf(name) === index;
      const field = fields.findLast(({ member }) => isBound && spellingsOf(member, 'params').includes(name));
      return {
        name: listed[index],
        in: 'path',
        required: true,
        schema: field?.schema ?? (types && index === names.length - 1 ? { ...TEXT, enum: types } : TEXT),
      };
    });
  }

  private parameters(part: 'query' | 'headers'): Fields[] {
    const parameters = this.fieldsOf(part).map(({ member, name: wireName, schema, required }): [string, Fields] => {
      const name =
        part === 'headers' && !member.field.expose?.name ? (spellingsOf(member, part).at(-1) as string) : wireName;
      const head = { name, in: part === 'query' ? 'query' : 'header', required };
      if (schema.contentMediaType === 'application/json')
        return [name, { ...head, content: { 'application/json': { schema: schema.contentSchema } } }];
      const isNested = part === 'query' && this.components.resolve(schema).type === 'object';
      return [name, { ...head, ...(isNested && { style: 'deepObject', explode: true }), schema }];
    });
    return [...new Map(parameters).values()];
  }

  private get formats(): readonly Format[] {
    return this.endpointWith('returns')?.responseFormats ?? [];
  }

  private formatParameter(): Fields[] {
    const schema = { ...TEXT, enum: ['json', ...this.formats.map(({ name }) => name)] };
    return this.formats.length > 0 ? [{ name: 'format', in: 'query', required: false, schema }] : [];
  }

  private responses(takesInput: boolean): Fields {
    const status = this.endpointWith('status')?.contract.status ?? 200;
    const responses: Record<string, { description: string; content?: Record<string, { schema: JsonSchema }> }> = {};
    const add = (key: string | number, description: string, { mediaType, schema }: Wrapping) => {
      const content = responses[key]?.content ?? {};
      const earlier = content[mediaType]?.schema;
      content[mediaType] = { schema: earlier ? successOrFailure(earlier, schema) : schema };
      responses[key] ??= { description, content };
    };

    if (status === 204 || status === 304) responses[status] = { description: STATUS_CODES[status] as string };
    else {
      const success = this.success(status);
      add(success.status, STATUS_CODES[success.status] ?? 'Success', success);
      if (this.formats.length > 0) {
        responses[status] ??= { description: STATUS_CODES[status] ?? 'Success', content: {} };
        Object.assign(responses[status].content ?? {}, contentOf(this.formats));
      }
    }
    const failure = this.failure();
    // Some envelopes answer failures with HTTP 200.
    if (failure.status < 400) add(failure.status, 'An error', failure);
    else {
      if (takesInput) add(400, 'The input was refused', failure);
      add('default', 'An error', failure);
    }
    if (this.found.listing) responses[304] = { description: 'Not Modified' };
    return responses;
  }

  private get envelope() {
    return this.endpointWith('envelope')?.contract.envelope ?? this.mount.envelope;
  }

  private get errors(): JsonSchema {
    return { type: 'array', items: this.components.refer(ISSUE, '', ['Issue'], () => ISSUE) };
  }

  private success(status: number): Wrapping {
    const endpoint = outputOf(this.found.endpoints);
    let data = endpoint?.shapes.returns
      ? this.schemas(endpoint.contract, 'output', false).of(endpoint.shapes.returns)
      : {};
    const { listing } = this.found;
    if (listing)
      data = {
        type: 'array',
        items: listing.isMapped ? {} : this.components.refer(ENTRY, '', ['DictionaryEntry'], () => ENTRY),
      };
    if (!this.envelope) return { status, mediaType: 'application/json', schema: data };
    const { type, oneOf } = this.components.resolve(data);
    const isObject = oneOf ? true : type === undefined ? undefined : type === 'object';
    return describeEnvelope(
      this.envelope,
      { status, data, isObject, isPage: isPage(endpoint?.shapes.returns), errors: this.errors },
      this.mount.settings,
    );
  }

  private failure(): Wrapping {
    const envelope = this.envelope || errorsOnly;
    const wrapping = describeEnvelope(
      envelope,
      { status: 400, data: {}, isObject: undefined, errors: this.errors },
      this.mount.settings,
    );
    return { ...wrapping, schema: this.components.refer(envelope, '', ['ErrorResponse'], () => wrapping.schema) };
  }
}

function contentOf(formats: readonly Format[]): Fields {
  const types = formats.map(({ mediaType }) => essenceOf(mediaType));
  return Object.fromEntries(types.map((type) => [type, { schema: { ...TEXT, format: 'binary' } }]));
}

/** Where both come with the same status, the code of a success must not pass for a failure's. */
function successOrFailure(success: JsonSchema, failure: JsonSchema): JsonSchema {
  const { code } = (success.properties ?? {}) as Record<string, JsonSchema>;
  return { anyOf: [success, code && 'const' in code ? { ...failure, not: { properties: { code } } } : failure] };
}

export function describeOperation(found: Found, components: Components, hasSecurity: boolean): Fields {
  if (!found.mount) throw new DefinitionError('no advice() is mounted before this route; pass the app that has it');
  return new Operation(found, found.mount, components).describe(hasSecurity);
}
