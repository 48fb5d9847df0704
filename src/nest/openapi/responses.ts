import type { Envelope, RouteContract } from '../../advice/advice';
import { nestEnvelope } from '../../advice/nest-envelope';
import { given } from '../../base/options';
import { isBodiless } from '../../base/statuses';
import { Endpoint, outputOf } from '../../express/endpoint';
import type { JsonSchema } from '../../kinds/kind';
import { wrapExample } from '../../openapi/envelope';
import { Responses } from '../../openapi/responses';
import type { Shape } from '../../plan/model';
import { parametersOf } from '../metadata';
import { typesOf } from './blend';
import { dataOf, isOtherThanJson, jsonSchemaIn, mediaTypeOf, sendsData } from './results';
import type { Subject } from './subject';
import { declaredResponsesOf, isJson, type Media, type Message } from './swagger';

type ByStatus = Record<string, Message>;

/** What NestJS makes of an exception's message, which is what leaves where no envelope wraps it. */
const nestErrors: Envelope = (outcome, context) => nestEnvelope(outcome, context);
nestErrors.schema = (parts) => nestEnvelope.schema?.({ ...parts, success: false, data: { type: 'null' } }) ?? {};

const isSuccess = (key: string) => /^2\d\d$/.test(key);

/** The responses of one operation: ours, with what the app's decorators say of each. */
export class NestResponses {
  readonly ours: Responses;
  private readonly theirs: ByStatus;
  private readonly output: Endpoint;
  private readonly envelope: Envelope | false;
  private readonly isBare: boolean;
  private readonly sendsData: boolean;
  /** The data of each status for which only the app's decorators have a type. */
  private readonly stated = new Map<number, JsonSchema>();

  constructor(
    private readonly subject: Subject,
    swaggers: ByStatus,
  ) {
    const { handler, mount, models } = subject;
    const { endpoint, serializer, status } = handler;
    this.output = outputOf(serializer ? [serializer, endpoint] : [endpoint]) ?? endpoint;
    this.envelope = endpoint.contract.envelope ?? mount.envelope;
    this.isBare = !this.envelope || this.envelope === nestEnvelope;
    const key = this.keyOfSuccess(swaggers);
    const { [key]: success, ...others } = swaggers;
    this.sendsData = sendsData(handler, success);
    this.theirs = this.sendsData && success ? { ...others, [status]: success } : swaggers;
    this.findStated();

    const described = this.describedEndpoint();
    const schemaOf = (each: Endpoint) => {
      const [own = status] = [...(described.responses ?? [])].find(([, response]) => response === each) ?? [];
      return this.stated.get(own) ?? subject.output(each).of(each.shapes.returns as Shape);
    };
    this.ours = new Responses(
      subject.found([described]),
      mount,
      models,
      schemaOf,
      this.isBare ? nestErrors : undefined,
    );
  }

  all(takesInput: boolean): ByStatus {
    const { status } = this.subject.handler;
    const all = this.ours.all(takesInput) as ByStatus;
    // Some envelopes answer everything with HTTP 200.
    const placeOf = (key: string) => (isSuccess(key) && !all[key] ? (Object.keys(all).find(isSuccess) ?? key) : key);
    const own = placeOf(String(status));
    if (!this.sendsData) delete all[own];
    else if (this.isBare) all[own] = this.asSentBare(all[own] as Message);

    for (const [key, theirs] of Object.entries(this.theirs)) {
      const isOurs = key === String(status) ? this.sendsData : this.isOurs(key, theirs);
      if (!isOurs) all[key] = this.adopted(theirs);
      else {
        const place = key === String(status) ? own : key;
        all[place] = this.overlaid(all[place] ?? (this.ours.of(key) as Message), theirs, key);
      }
    }
    return all;
  }

  /** Under which key Swagger has the usual answer. `@ApiOkResponse` on a POST does not stop NestJS from answering 201. */
  private keyOfSuccess(swaggers: ByStatus): string {
    const { status, method, endpoint } = this.subject.handler;
    const successes = Object.keys(swaggers).filter((key) => isSuccess(key) && !endpoint.responses?.has(Number(key)));
    if (status in swaggers || successes.length > 1) return String(status);
    if (successes.length === 0) return declaredResponsesOf(method.callback).default ? 'default' : String(status);
    const choosesStatus = parametersOf(method).some(({ source }) => source === 'res');
    return choosesStatus ? String(status) : (successes[0] as string);
  }

  private findStated(): void {
    const { handler } = this.subject;
    const schemas = this.subject.output(this.output);
    if (this.sendsData && !this.output.shapes.returns && !isBodiless(handler.status)) {
      const data = dataOf(handler, jsonSchemaIn(this.theirs[handler.status]), schemas);
      if (data) this.stated.set(handler.status, data);
    }
    for (const [key, response] of Object.entries(this.theirs)) {
      const [status, schema] = [Number(key), jsonSchemaIn(response)];
      if (!schema || status === handler.status || this.output.responses?.has(status)) continue;
      if (status >= 400) this.stated.set(status, schemas.adopt(schema));
      else if (isSuccess(key) && this.sendsData && !this.output.shapes.returns)
        this.stated.set(status, dataOf(handler, schema, schemas) ?? {});
    }
  }

  /** The contract that would say all this. `Object` stands for each type that is stated elsewhere. */
  private describedEndpoint(): Endpoint {
    const { status, endpoint } = this.subject.handler;
    const { view, version, rowNaming, transformOptions, returns, responses } = this.output.contract;
    const further = [...this.stated.keys()].filter((each) => each !== status).map((each) => [each, Object]);
    const { envelope, invalidStatus } = endpoint.contract;
    return new Endpoint(
      given({
        ...{ view, version, rowNaming, transformOptions, envelope, invalidStatus, status },
        returns: this.stated.has(status) ? Object : returns,
        responses: { ...Object.fromEntries(further), ...responses },
        formats: endpoint.responseFormats,
      }) as RouteContract,
    );
  }

  private isOurs(key: string, theirs: Message): boolean {
    if (this.output.responses?.has(Number(key))) return true;
    if ('$ref' in theirs || isOtherThanJson(theirs)) return false;
    if (isSuccess(key)) return this.sendsData && (!this.isBare || theirs.content !== undefined);
    return /^[45]\d\d$/.test(key) || (/^(?:[45]XX|default)$/.test(key) && !jsonSchemaIn(theirs));
  }

  /** With no envelope, NestJS sends a primitive as text, and nothing for no result. */
  private asSentBare(response: Message): Message {
    const { handler, mount } = this.subject;
    const { 'application/json': json, ...others } = response.content ?? {};
    if (!json?.schema || isEmpty(json.schema))
      return { ...response, content: isEmpty(others) ? undefined : others } as Message;
    const types = typesOf(json.schema);
    const hasHook = [...mount.advices, ...(handler.endpoint.contract.use ?? [])].some(({ beforeSend }) => beforeSend);
    const isText = !hasHook && types.length > 0 && types.every((type) => type !== 'object' && type !== 'array');
    return {
      ...response,
      content: { [mediaTypeOf(handler) ?? (isText ? 'text/html' : 'application/json')]: json, ...others },
    };
  }

  private overlaid(ours: Message, { content = {}, description, ...theirs }: Message, key: string): Message {
    const { schema: _, ...examples } = Object.entries(content).find(([type]) => isJson(type))?.[1] ?? {};
    const own = Object.entries(
      ours.content ?? (isEmpty(examples) || !isSuccess(key) ? {} : { 'application/json': {} }),
    );
    const media = own.map(([type, each], index) => [
      type,
      { ...(index === 0 ? this.wrapped(examples, key) : content[type]), ...each },
    ]);
    const others = Object.entries(this.adopted({ content }).content ?? {}).filter(([type]) => !isJson(type));
    const all = {
      ...Object.fromEntries(media),
      ...Object.fromEntries(others.filter(([type]) => !ours.content?.[type])),
    };
    const hasBody = !isEmpty(all) && !isBodiless(Number(key));
    return given({
      ...theirs,
      description: description || ours.description,
      content: hasBody ? all : undefined,
    }) as Message;
  }

  /** The app's examples of a success are of its data. */
  private wrapped(media: Media, key: string): Media {
    const { envelope, subject } = this;
    if (!envelope || !isSuccess(key)) return media;
    const wrap = (data: unknown) => wrapExample(envelope, data, Number(key), subject.mount.settings);
    const examples = Object.entries(media.examples ?? {}).map(([name, each]) => [
      name,
      'value' in each ? { ...each, value: wrap(each.value) } : each,
    ]);
    return {
      ...media,
      ...(media.example !== undefined && { example: wrap(media.example) }),
      ...(media.examples && { examples: Object.fromEntries(examples) }),
    };
  }

  /** A response as the app describes it. A class in it is still written by us. */
  private adopted(response: Message): Message {
    if (!response.content) return response;
    const schemas = this.subject.output(this.output);
    const content = Object.entries(response.content).map(([type, media]) => [
      type,
      { ...media, ...(media.schema && { schema: schemas.adopt(media.schema) }) },
    ]);
    return { ...response, content: Object.fromEntries(content) };
  }
}

const isEmpty = (fields: object) => Object.keys(fields).length === 0;
