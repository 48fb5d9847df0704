import { given } from '../../base/options';
import type { Fields } from '../../base/values';
import { Endpoint } from '../../express/endpoint';
import type { JsonSchema } from '../../kinds/kind';
import { apiPropertyOf } from '../../plan/api-property';
import type { ClassPlan } from '../../plan/model';
import { shapeOf } from '../../plan/plan';
import type { Argument } from '../arguments';
import { isOfClass, KEYS, type Parameter, parametersOf } from '../metadata';
import { common } from '../peers';
import { blend, notesIn } from './blend';
import type { Subject } from './subject';
import { declaredParametersOf, isJson, type Media, type Message, type SwaggerOperation } from './swagger';

const PLACES = { params: 'path', query: 'query', headers: 'header', cookies: 'cookie' } as const;
const FORM = 'application/x-www-form-urlencoded';
/** The types of one value that Swagger describes as we read them. */
const PLAIN: readonly unknown[] = [String, Number, Boolean];

/** The parameters, body and security of an operation, as its handler binds them. */
export function completeRequest(subject: Subject, theirs: SwaggerOperation, hasSecurity: boolean): SwaggerOperation {
  const { endpoint, args } = subject.handler;
  const { params, query, headers, cookies, body, returns, responses, formats, ...options } = endpoint.contract;
  const wholes = args
    .filter(({ key }) => key === undefined)
    .map(({ part, type }) => new Endpoint({ ...options, [part]: type }));
  const endpoints = [...wholes, endpoint];
  const ours = subject.operation(endpoints).request(hasSecurity);
  return given({
    parameters: completeParameters(subject, endpoints, ours.parameters ?? [], theirs.parameters ?? []),
    requestBody: completeBody(subject, endpoints, ours.requestBody ?? bodyByKeys(subject), theirs.requestBody),
    security: ours.security,
  });
}

function isSame(one: Fields, other: Fields): boolean {
  const nameOf = ({ name, in: place }: Fields) => (place === 'header' ? String(name).toLowerCase() : name);
  return one.in === other.in && nameOf(one) === nameOf(other);
}

function completeParameters(
  subject: Subject,
  endpoints: readonly Endpoint[],
  ours: Fields[],
  theirs: Fields[],
): Fields[] {
  const { method } = subject.handler;
  const declared = declaredParametersOf(method);
  const fields = fieldsOf(endpoints);
  const completed = theirs.flatMap((parameter) => {
    const isDeclared = declared.some((each) => isSame(each, parameter));
    const isField = fields.some((each) => isSame(each, parameter));
    const own = ours.find((each) => isSame(each, parameter));
    if (own && (isField || parameter.in !== 'path')) return [overlaid(subject, own, parameter, isDeclared)];
    // Swagger lists a field under its name in the code, and also one that is never bound.
    if (isField && !isDeclared && parameter.in !== 'path') return [];
    const byKey = parametersOf(method).find(
      ({ source, key }) => key !== undefined && isSame({ name: key, in: PLACES[source as 'query'] }, parameter),
    );
    return [byKey ? ofKey(subject, byKey, parameter, isDeclared) : parameter];
  });
  return [...completed, ...ours.filter((own) => !completed.some((each) => isSame(each, own)))];
}

/** The names under which Swagger may have listed the fields of the bound classes. */
function fieldsOf(endpoints: readonly Endpoint[]): Fields[] {
  return Object.entries(PLACES).flatMap(([part, place]) =>
    endpoints.flatMap(({ shapes }) => {
      const { type, fields = [] } = (shapes[part as 'query'] as { plan: ClassPlan } | undefined)?.plan ?? {};
      return fields
        .flatMap(({ property, expose }) => [property, expose?.name, type && apiPropertyOf(type, property)?.name])
        .flatMap((name) => (name ? { name, in: place } : []));
    }),
  );
}

/** What Swagger took from `@ApiProperty` is in our schema already. Only a decorator on the method can add to it. */
function overlaid(subject: Subject, ours: Fields, { schema, content, ...theirs }: Fields, isDeclared: boolean): Fields {
  const added = isDeclared && schema ? subject.input(true).adopt(schema as JsonSchema) : {};
  return {
    ...theirs,
    ...given(ours),
    ...(isDeclared && given({ description: theirs.description || undefined })),
    ...(ours.schema !== undefined && { schema: blend(ours.schema as JsonSchema, added) }),
  };
}

/** One value by key is bound only if it is sent, so it is required only if a pipe or the app says so. */
function ofKey(subject: Subject, { index, pipes }: Parameter, theirs: Fields, isDeclared: boolean): Fields {
  const argument = subject.handler.args.find((each) => each.index === index);
  const isLenient = pipes.length === 0 || pipes.some((pipe) => isOfClass(pipe, common.DefaultValuePipe));
  const presence = theirs.in === 'query' &&
    !isDeclared &&
    isLenient &&
    !hasOwnSchema(subject, index) && { required: false };
  if (!argument || PLAIN.includes(argument.type) || argument.mayBeLoaded) return { ...theirs, ...presence };
  const schema = schemaOf(subject, argument, true);
  return {
    ...theirs,
    ...presence,
    ...(argument.isDto && { style: 'deepObject', explode: true, required: demandsKeys(subject, schema) }),
    schema: { ...notesIn((theirs.schema ?? {}) as JsonSchema), ...schema },
  };
}

const hasOwnSchema = ({ handler }: Subject, index: number) =>
  parametersOf(handler.method).some((each) => each.index === index && each.hasSchema);

const schemaOf = (subject: Subject, { type }: Argument, fromText: boolean) => subject.input(fromText).of(shapeOf(type));

const demandsKeys = ({ models }: Subject, schema: JsonSchema) => models.resolve(schema).required !== undefined;

/** Swagger says nothing of `@Body('key')`. */
function bodyByKeys(subject: Subject): Message | undefined {
  const { method, args } = subject.handler;
  const taken = parametersOf(method).filter(({ source }) => source === 'body');
  const isDescribed = declaredParametersOf(method).some((each) => each.in === 'body');
  if (taken.length === 0 || isDescribed) return undefined;
  const whole = taken.find(({ key }) => key === undefined);
  // Swagger takes any list for one of strings.
  if (whole) return whole.type === Array && !whole.hasSchema ? jsonBody({ type: 'array', items: {} }, true) : undefined;

  const properties = taken.map(({ index, key }) => {
    const argument = args.find((each) => each.index === index && !each.mayBeLoaded);
    return [key as string, argument ? schemaOf(subject, argument, false) : {}] as const;
  });
  const required = properties.filter(([, schema]) => demandsKeys(subject, schema)).map(([key]) => key);
  const schema = {
    type: 'object',
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
  };
  return jsonBody(schema, required.length > 0);
}

const jsonBody = (schema: JsonSchema, required: boolean) => ({ required, content: { 'application/json': { schema } } });

function completeBody(
  subject: Subject,
  endpoints: readonly Endpoint[],
  ours: Message | undefined,
  theirs: Message | undefined,
): Message | undefined {
  const { endpoint } = subject.handler;
  const readsFiles = endpoint.takesFiles || endpoint.bodyFormats.length > 0;
  const listed = theirs?.content ?? {};
  if (!ours?.content || (!readsFiles && hasUploadedFile(subject))) return theirs;

  const shape = endpoints.findLast(({ shapes }) => shapes.body)?.shapes.body;
  const own = ours.content;
  const mediaOf = (type: string): Media | undefined => {
    if (type === FORM && shape) return { schema: subject.input(true).of(shape) };
    return own[type] ?? (isJson(type) ? own['application/json'] : undefined);
  };
  const types = Object.keys(readsFiles || !theirs ? own : listed);
  return {
    ...ours,
    ...theirs,
    content: Object.fromEntries(types.map((type) => [type, { ...listed[type], ...mediaOf(type) }])),
  };
}

/** `@UploadedFile()` or `@UploadedFiles()`: multer reads the form, and only the app knows its parts. */
function hasUploadedFile({ handler: { method } }: Subject): boolean {
  return Object.keys(Reflect.getMetadata(KEYS.arguments, method.owner, method.name) ?? {}).some((id) =>
    /^[89]:/.test(id),
  );
}
