import type { RouteContract } from '../advice/advice';
import type { RequestPart } from '../base/errors';
import { DefinitionError } from '../base/options';
import type { Fields } from '../base/values';
import type { Endpoint } from '../express/endpoint';
import type { Mount } from '../express/mount';
import type { Format } from '../formats/format';
import type { JsonSchema } from '../kinds/kind';
import { readVariantOf } from '../mapper/read/bind';
import { spellingsOf } from '../mapper/read/keys';
import type { Components } from '../mapper/schema/components';
import { Schemas, type SchemaVariant } from '../mapper/schema/schemas';
import type { OpenApiOptions } from '../openapi';
import { layoutOf } from '../plan/layout';
import type { ClassPlan, Direction, Shape } from '../plan/model';
import { mergeOperation } from './merge';
import { parametersIn } from './paths';
import { describeBody } from './request-body';
import { Responses } from './responses';
import { type Found, lastWith } from './routes';

/** OpenAPI ignores parameters of these names, since it has other places for them. */
const RESERVED = /^(?:accept|content-type|authorization)$/i;
const TEXT = { type: 'string' };
const PLACES = { query: 'query', headers: 'header', cookies: 'cookie' };

/** What an operation says of its request. */
export interface Request {
  readonly parameters?: Fields[];
  readonly requestBody?: Fields;
  readonly security?: Fields[];
}

/** Describes one method of one path. */
export class Operation {
  constructor(
    private readonly found: Found,
    private readonly mount: Mount,
    private readonly components: Components,
    private readonly Describer: typeof Schemas = Schemas,
  ) {}

  describe({ security, components }: OpenApiOptions): Fields {
    const responses = new Responses(this.found, this.mount, this.components, ({ contract, shapes }) =>
      this.schemas(contract, 'output', false).of(shapes.returns as Shape),
    );
    const request = this.request(security !== undefined);
    const takesInput = Boolean(request.parameters ?? request.requestBody) || this.parameters('headers').length > 0;
    return this.withGiven({ ...request, responses: responses.all(takesInput) }, responses, components?.parameters);
  }

  /** With `hasSecurity`, the app has said itself what an Authorization header is. */
  request(hasSecurity: boolean): Request {
    const headers = this.parameters('headers');
    const parameters = [
      ...this.pathParameters(),
      ...this.parameters('query'),
      ...this.formatParameter(),
      ...headers.filter(({ name }) => !RESERVED.test(String(name))),
      ...this.parameters('cookies'),
    ];
    const authorization = hasSecurity ? undefined : headers.find(({ name }) => /^authorization$/i.test(String(name)));
    const security = authorization && [
      { [this.components.authorization()]: [] },
      ...(authorization.required ? [] : [{}]),
    ];
    const body = this.endpointWith('body');
    const requestBody =
      body &&
      describeBody(body, {
        components: this.components,
        variant: this.variant(body.contract, 'input', false),
        json: this.schemas(body.contract, 'input', false),
        text: this.schemas(body.contract, 'input', true),
      });
    return {
      ...(parameters.length > 0 && { parameters }),
      ...(requestBody && { requestBody }),
      ...(security && { security }),
    };
  }

  /** Lays the `openApi` of each contract over an operation. */
  withGiven(ours: Fields, responses: Responses, sharedParameters: Fields = {}): Fields {
    const [own, listed] = [parametersIn(this.found.path), parametersIn(this.found.template)];
    const surroundings = {
      responseFor: (status: string) => responses.of(status),
      pathNameOf: (name: string) => listed[own.lastIndexOf(name)] ?? listed.find((each) => each === name),
      sharedParameters,
    };
    return this.found.endpoints.reduce(
      (operation, { contract }) => mergeOperation(operation, contract.openApi || {}, surroundings),
      ours,
    );
  }

  private endpointWith(key: keyof RouteContract): Endpoint | undefined {
    return lastWith(this.found, key);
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

  schemas(contract: RouteContract, direction: Direction, fromText: boolean): Schemas {
    return new this.Describer(this.components, this.mount.settings, this.variant(contract, direction, fromText));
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
        ...notesOf(field?.schema),
        schema: field?.schema ?? (types && index === names.length - 1 ? { ...TEXT, enum: types } : TEXT),
      };
    });
  }

  private parameters(part: keyof typeof PLACES): Fields[] {
    const parameters = this.fieldsOf(part).map(({ member, name: wireName, schema, required }): [string, Fields] => {
      const name =
        part === 'headers' && !member.field.expose?.name ? (spellingsOf(member, part).at(-1) as string) : wireName;
      const head = { name, in: PLACES[part], required, ...notesOf(schema) };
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
}

/** Tools show these beside a parameter only if it has them itself. */
function notesOf({ description, deprecated }: JsonSchema = {}): Fields {
  return { description, deprecated };
}

export function describeOperation(found: Found, components: Components, options: OpenApiOptions): Fields {
  if (!found.mount) throw new DefinitionError('no advice() is mounted before this route; pass the app that has it');
  return new Operation(found, found.mount, components).describe(options);
}
