import { STATUS_CODES } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Envelope } from '../advice/advice';
import { errorsOnly } from '../advice/envelopes';
import { isBodiless } from '../base/statuses';
import type { Fields } from '../base/values';
import { type Endpoint, outputOf } from '../express/endpoint';
import type { Mount } from '../express/mount';
import { essenceOf, type Format } from '../formats/format';
import type { JsonSchema } from '../kinds/kind';
import type { Components } from '../mapper/schema/components';
import { isPage } from '../plan/model';
import { describeEnvelope, type Wrapping } from './envelope';
import { type Found, lastWith } from './routes';

const TEXT = { type: 'string' };
const BYTES = { ...TEXT, format: 'binary' };
const ISSUE = {
  type: 'object',
  properties: {
    in: { ...TEXT, enum: ['body', 'query', 'params', 'headers', 'cookies'] },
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

/** One thing that a route may send. Several can share a status, as where an envelope sends errors with HTTP 200. */
interface Answer {
  readonly status: number | string;
  readonly description: string;
  readonly isFailure?: boolean;
  /** None if there is no body. */
  readonly mediaType?: string;
  readonly schema?: JsonSchema;
}

/** Describes the responses of one method of one path. */
export class Responses {
  private readonly output: Endpoint | undefined;
  private readonly envelope: Envelope | false;

  constructor(
    private readonly found: Found,
    private readonly mount: Mount,
    private readonly components: Components,
    /** The schema of what a contract `returns`. */
    private readonly schemaOf: (endpoint: Endpoint) => JsonSchema,
    /** What wraps an error that has no data, where that is not the route's envelope. */
    private readonly errorEnvelope?: Envelope,
  ) {
    this.output = outputOf(found.endpoints);
    this.envelope = lastWith(found, 'envelope')?.contract.envelope ?? mount.envelope;
  }

  /** All that the contracts declare, by status. */
  all(takesInput: boolean): Fields {
    const { found, mount } = this;
    const own = lastWith(found, 'status')?.contract.status ?? 200;
    const declared = [...(this.output?.responses?.keys() ?? [])];
    const answers = [...new Set([own, ...declared])].flatMap((status) => this.answers(status));
    if (takesInput) {
      const invalid = lastWith(found, 'invalidStatus')?.contract.invalidStatus ?? mount.options.invalidStatus ?? 400;
      if (!declared.includes(400))
        answers.push(this.failure(400, invalid === 400 ? 'The input was refused' : 'The input could not be read'));
      if (!declared.includes(invalid)) answers.push(this.failure(invalid, 'The input is not valid'));
    }
    answers.push(this.failure('default', 'An error'));
    if (found.listing) answers.push({ status: 304, description: 'Not Modified' });
    const statuses = new Set(answers.map(({ status }) => status));
    return Object.fromEntries([...statuses].map((status) => [status, responseOf(status, answers)]));
  }

  /** What is sent with a status, or with a range such as `4XX`, that only `openApi` names. */
  of(key: string): Fields {
    const status = Number(key);
    const description = STATUS_CODES[key] ?? 'A response';
    const answers = /^[45]/.test(key) ? [this.failure(key, description)] : status < 300 ? this.answers(status) : [];
    return { description, ...responseOf(key, answers) };
  }

  private answers(status: number): Answer[] {
    const declared = this.output?.responses?.get(status);
    const description = STATUS_CODES[status] ?? (status < 400 ? 'Success' : 'An error');
    if (status >= 400)
      return declared ? this.typedFailures(status, declared, description) : [this.failure(status, description)];
    if (declared === null || isBodiless(status)) return [{ status, description }];
    const endpoint = declared ?? this.output;
    if (endpoint?.isDownload) return [{ status, description, mediaType: '*/*', schema: BYTES }];
    const success = this.wrapped(this.envelope, status, endpoint);
    const formats = declared ? [] : (lastWith(this.found, 'returns')?.responseFormats ?? []);
    return [
      { ...success, description: STATUS_CODES[success.status] ?? description },
      ...formats.map(({ mediaType }) => ({ status, description, mediaType: essenceOf(mediaType), schema: BYTES })),
    ];
  }

  /** With no envelope, the data of a reply is bare, but that of an ApiError comes beside its message. */
  private typedFailures(status: number, declared: Endpoint, description: string): Answer[] {
    const envelopes = this.envelope
      ? [this.envelope]
      : [...new Set([this.errorEnvelope ?? errorsOnly, errorsOnly]), false as const];
    return envelopes.map((envelope) => ({ ...this.wrapped(envelope, status, declared), description, isFailure: true }));
  }

  private wrapped(envelope: Envelope | false, status: number, endpoint: Endpoint | undefined): Wrapping {
    const data = this.dataOf(endpoint);
    if (!envelope) return { status, mediaType: 'application/json', schema: data };
    const { type, oneOf } = this.components.resolve(data);
    const isObject = oneOf ? true : type === undefined ? undefined : type === 'object';
    return describeEnvelope(
      envelope,
      { status, data, isObject, isPage: status < 400 && isPage(endpoint?.shapes.returns), errors: this.errors },
      this.mount.settings,
    );
  }

  private dataOf(endpoint: Endpoint | undefined): JsonSchema {
    const { listing } = this.found;
    if (!listing || endpoint !== this.output) return endpoint?.shapes.returns ? this.schemaOf(endpoint) : {};
    const items = listing.isMapped ? {} : this.components.refer(ENTRY, '', ['DictionaryEntry'], () => ENTRY);
    return { type: 'array', items };
  }

  /** An error whose data has no type. */
  private failure(status: number | string, description: string): Answer {
    const envelope = this.errorEnvelope ?? (this.envelope || errorsOnly);
    const any = describeEnvelope(
      envelope,
      { status: undefined, data: {}, isObject: undefined, errors: this.errors },
      this.mount.settings,
    );
    const schema = this.components.refer(envelope, '', ['ErrorResponse'], () => any.schema);
    // Some envelopes answer failures with HTTP 200.
    const place = any.status < 400 ? { status: any.status, description: 'An error' } : { status, description };
    return { ...place, isFailure: true, mediaType: any.mediaType, schema };
  }

  private get errors(): JsonSchema {
    return { type: 'array', items: this.components.refer(ISSUE, '', ['Issue'], () => ISSUE) };
  }
}

export function contentOf(formats: readonly Format[]): Fields {
  return Object.fromEntries(formats.map(({ mediaType }) => [essenceOf(mediaType), { schema: BYTES }]));
}

function responseOf(status: number | string, all: readonly Answer[]): Fields | undefined {
  const answers = all.filter((answer) => String(answer.status) === String(status));
  const types = [...new Set(answers.flatMap(({ mediaType }) => mediaType ?? []))];
  const content = types.map((type) => [type, { schema: anyOf(answers.filter(({ mediaType }) => mediaType === type)) }]);
  return (
    answers[0] && {
      description: answers[0].description,
      ...(content.length > 0 && { content: Object.fromEntries(content) }),
    }
  );
}

/** Where both come with the same status, the code of a success must not pass for a failure's. */
function anyOf(answers: readonly Answer[]): JsonSchema {
  const success = answers.find(({ isFailure }) => !isFailure);
  const { code } = (success?.schema?.properties ?? {}) as Record<string, JsonSchema>;
  const schemas = answers
    .map(({ schema = {}, isFailure }) =>
      isFailure && code && 'const' in code ? { ...schema, not: { properties: { code } } } : schema,
    )
    .filter((schema, index, all) => all.findIndex((other) => isDeepStrictEqual(other, schema)) === index);
  return schemas.length === 1 ? (schemas[0] as JsonSchema) : { anyOf: schemas };
}
