import { STATUS_CODES } from 'node:http';
import type { AdviceContext, Envelope, Outcome } from '../advice/advice';
import type { Issue } from '../base/errors';
import { DefinitionError, given } from '../base/options';
import { type Fields, isPlainObject, isThenable } from '../base/values';
import type { JsonSchema } from '../kinds/kind';
import type { Settings } from '../mapper/settings';

/** How an envelope sends one sort of outcome. */
export interface Wrapping {
  readonly status: number;
  readonly mediaType: string;
  readonly schema: JsonSchema;
}

export interface Wrapped {
  /** None for an error of any status. */
  readonly status: number | undefined;
  readonly data: JsonSchema;
  /** Whether the data is an object, which an envelope may merge into its own. `undefined` if it may be anything. */
  readonly isObject: boolean | undefined;
  readonly isPage?: boolean;
  readonly errors: JsonSchema;
}

const MARK = 'express-advice:data';
const OBJECT_DATA = Object.freeze({ [MARK]: true });
const OTHER_DATA = Object.freeze([MARK]);
const TOTAL = 987_654_321;
const PAGE_DATA = Object.freeze({ total: TOTAL, rows: Object.freeze([MARK]) });
/** Stands for a text that differs from one response to the next. A change of case or of style leaves it whole. */
const VARYING = 'anytextatall';
const ERRORS: Issue[] = [{ in: 'body', path: VARYING, code: VARYING, message: `${VARYING} ${VARYING}` }];
const REMEDY = 'give the envelope function a schema property';

/** Finds out what an envelope makes by calling it with sample outcomes, so that a custom one needs no second description. */
export function describeEnvelope(envelope: Envelope, wrapped: Wrapped, settings: Settings): Wrapping {
  const { status = 400, data, isObject, isPage, errors } = wrapped;
  const success = status < 400;
  const sent = { status, mediaType: 'application/json' };
  const base = { success, status, code: status, message: VARYING, ...(isPage && { isPage }) };
  const samples =
    isObject === undefined ? [OBJECT_DATA, OTHER_DATA] : [isPage ? PAGE_DATA : isObject ? OBJECT_DATA : OTHER_DATA];
  const outcomes: Outcome[] = [
    ...samples.map((sample) => ({ ...base, data: sample })),
    { ...base, code: VARYING, data: success ? samples[0] : null },
    ...(success ? [] : [{ ...base, data: null, errors: ERRORS }]),
  ];

  let documents: unknown[] = [];
  try {
    documents = outcomes.map((outcome) => envelope(outcome, standInContext(settings, sent)));
    if (wrapped.status === undefined) {
      const crash = { ...base, status: 500, code: 500, data: null };
      documents.push(envelope(crash, standInContext(settings, { ...sent })));
    }
  } catch (error) {
    if (!envelope.schema)
      throw new DefinitionError(`the envelope cannot be called without a request (${String(error)}); ${REMEDY}`);
  }
  if (envelope.schema)
    return {
      ...sent,
      schema: envelope.schema({
        success,
        data: success ? data : orNull(data),
        errors,
        ...given({ status: wrapped.status }),
        ...(isPage && { isPage }),
      }),
    };
  if (success && !JSON.stringify(documents[0] ?? null).includes(MARK)) {
    throw new DefinitionError(`the envelope is async, or reshapes its data; ${REMEDY}`);
  }
  return { ...sent, schema: infer(documents, wrapped) };
}

/** An example of a success's data, as an envelope sends it. It stays as it is if the envelope needs a real request. */
export function wrapExample(envelope: Envelope, data: unknown, status: number, settings: Settings): unknown {
  const outcome = { success: true, status, code: status, message: STATUS_CODES[status] ?? '', data };
  try {
    const wrapped = envelope(outcome, standInContext(settings, { status, mediaType: '' }));
    if (!isThenable(wrapped)) return wrapped;
    wrapped.then(undefined, () => {});
    return data;
  } catch {
    return data;
  }
}

/** The schema that fits all the samples of one place in the document. */
function infer(samples: readonly unknown[], wrapped: Wrapped): JsonSchema {
  const part = samples.every((sample) => sample === TOTAL) ? 'total' : samples.includes(PAGE_DATA.rows) && 'rows';
  if (part) return (wrapped.data.properties as Record<string, JsonSchema>)[part] as JsonSchema;
  const isData = (sample: unknown) => sample === OBJECT_DATA || sample === OTHER_DATA || sample === PAGE_DATA;
  if (samples.every(isData) && samples.length > 0) return wrapped.data;
  if (samples.some(isData))
    return samples.every((sample) => isData(sample) || sample === null) ? orNull(wrapped.data) : {};
  if (samples.includes(ERRORS))
    return samples.every((sample) => sample === ERRORS)
      ? wrapped.errors
      : {
          anyOf: [
            wrapped.errors,
            infer(
              samples.filter((sample) => sample !== ERRORS),
              wrapped,
            ),
          ],
        };
  if (samples.every(isPlainObject)) return inferObject(samples, wrapped);
  // Null here may be a request id or the like, which the stand-in request does not have.
  if (samples.includes(null) || samples.some((sample) => typeof sample === 'object' && !Array.isArray(sample)))
    return {};
  if (
    samples.every(Array.isArray) &&
    samples.flat().length > 0 &&
    samples.flat().every((item) => typeof item === 'string' && item !== MARK)
  )
    return { type: 'array', items: { type: 'string' } };
  const types = [...new Set(samples.map((sample) => (Array.isArray(sample) ? 'array' : typeof sample)))];
  return { type: types.length === 1 ? types[0] : types };
}

function inferObject(samples: readonly Fields[], wrapped: Wrapped): JsonSchema {
  const all = [...new Set(samples.flatMap(Object.keys))].filter((key) => key !== MARK);
  // An envelope may make its keys of the issues, as in { email: ['is taken'] }.
  const varying = all.filter((key) => key.toLowerCase().includes(VARYING));
  const keys = all.filter((key) => !varying.includes(key));
  const valuesOf = (key: string) => samples.map((sample) => sample[key]).filter((value) => value !== undefined);
  const schemaOf = (key: string) => {
    const values = valuesOf(key);
    // These two tell a success from a failure, so it is worth saying when they are fixed.
    const isFixed =
      (key === 'success' || key === 'code') &&
      values.length > 1 &&
      new Set(values).size === 1 &&
      values[0] !== null &&
      !String(values[0]).toLowerCase().includes(VARYING);
    if (isFixed) return { type: typeof values[0], const: values[0] };
    return values.length === 0 ? {} : infer(values, wrapped);
  };
  const own = {
    type: 'object',
    properties: Object.fromEntries(keys.map((key) => [key, schemaOf(key)])),
    required: keys.filter((key) => valuesOf(key).length === samples.length),
    ...(varying.length > 0 && { additionalProperties: infer(varying.flatMap(valuesOf), wrapped) }),
  };
  if (!wrapped.isObject || !samples.some((sample) => MARK in sample)) return own;
  const withData = { allOf: [own, wrapped.data] };
  return samples.every((sample) => MARK in sample) ? withData : { anyOf: [withData, own] };
}

/** An error of a declared status may still come without data. */
function orNull(data: JsonSchema): JsonSchema {
  return Object.keys(data).length === 0 ? data : { anyOf: [data, { type: 'null' }] };
}

function standInContext(
  { locales, zone, services }: Settings,
  sent: { status: number; mediaType: string },
): AdviceContext {
  const nothing = () => undefined;
  const setHeader = (name: unknown, value?: unknown) => {
    if (String(name).toLowerCase() === 'content-type') sent.mediaType = String(value);
    return res;
  };
  const res: object = {
    locals: {},
    get: nothing,
    getHeader: nothing,
    set: setHeader,
    setHeader,
    type: (type: string) => setHeader('content-type', type.includes('/') ? type : `application/${type}`),
    status: (status: number) => Object.assign(sent, { status }) && res,
  };
  const req = {
    method: 'GET',
    url: '/',
    originalUrl: '/',
    baseUrl: '',
    path: '/',
    headers: {},
    query: {},
    params: {},
    get: nothing,
    header: nothing,
  };
  return {
    req,
    res,
    locale: locales[0],
    timeZone: zone.name,
    services,
    stringify: JSON.stringify,
  } as unknown as AdviceContext;
}
