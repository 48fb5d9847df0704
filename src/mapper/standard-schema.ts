import { type Issue, type RequestPart, takesInvalidStatus } from '../base/errors';
import { checkOptions, oneOf } from '../base/options';
import type { WireType } from '../base/type';
import { checkDepth, type Parsed } from '../json/parse';
import type { JsonSchema } from '../kinds/kind';
import { Refusal } from '../messages/refusal';
import { shapeOf } from '../plan/plan';
import { verifyRules } from '../plan/verify';
import { defineZone } from '../time/zone';
import { READ_OPTIONS, type ReadOptions } from './call-options';
import { CallerContext, sourceOf } from './caller';
import { bind, binderOf, readVariantOf } from './read/bind';
import { fromHostForm } from './read/host-form';
import { segmentsOf } from './read/run';
import type { Components } from './schema/components';
import { describerOf } from './schema/describer';
import type { Settings } from './settings';

/** Options of a mapper's `schema`. */
export interface SchemaOptions extends ReadOptions {
  /**
   * The part of the request that the framework took the value from. Anything but `'json'` is read as text, so that
   * `"7"` and `"true"` are converted. Default: `'json'`.
   */
  from?: 'json' | 'form' | 'query' | 'params' | 'headers' | 'cookies';
}

type Verdict<T> =
  | { readonly value: T; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path: readonly (string | number)[] }[] };

/**
 * What `mapper.schema` returns: a validator that Hono, tRPC and other frameworks accept. It is a Standard Schema and a
 * Standard JSON Schema, as standardschema.dev defines them.
 */
export interface StandardSchema<T> {
  /** The members that the standard defines. A framework calls them for you. */
  readonly '~standard': {
    /** The version of the standard. */
    readonly version: 1;
    /** The name of the library that made the schema. */
    readonly vendor: string;
    /**
     * Converts and validates a value, and gives `{ value }` or `{ issues }`. The result is a promise if something has
     * to wait, such as an async rule. It throws or rejects if the app is at fault, as when a rule's database is down.
     */
    readonly validate: (value: unknown) => Verdict<T> | Promise<Verdict<T>>;
    /** Describes the type as JSON Schema. The `target` is `'draft-2020-12'`, `'draft-07'` or `'openapi-3.0'`. */
    readonly jsonSchema: {
      /** Describes what a client sends. */
      readonly input: (options: { readonly target: string }) => JsonSchema;
      /** Describes the validated value, which is not what a response would hold. */
      readonly output: (options: { readonly target: string }) => JsonSchema;
    };
    /** Lets TypeScript infer the validated type. It does not exist at run time. */
    readonly types?: { readonly input: unknown; readonly output: T } | undefined;
  };
}

const SCHEMA_OPTIONS = { ...READ_OPTIONS, from: oneOf('json', 'form', 'query', 'params', 'headers', 'cookies') };

/** The schemas of one mapper share `components`, so that a host which gathers their definitions gets one for each name. */
export function standardSchemaOf<T>(
  type: WireType,
  options: SchemaOptions,
  settings: Settings,
  components: Components,
): StandardSchema<T> {
  checkOptions(options, SCHEMA_OPTIONS);
  const { from = 'json', locale, timeZone, scope } = options;
  if (timeZone) defineZone(timeZone);
  const part: RequestPart = from === 'json' || from === 'form' ? 'body' : from;
  const fromText = from !== 'json';
  const shape = verifyRules(shapeOf(type), settings.warn);
  const binder = binderOf(settings, shape, part, options);

  function prepare(value: unknown): Parsed | Refusal {
    try {
      checkDepth(value, settings.limits);
      if (from !== 'form' && from !== 'query') return { value };
      return { value: fromHostForm(value, settings.limits, `${from}Keys`) };
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }

  function accepted([value]: unknown[]): Verdict<T> {
    return { value: value as T };
  }

  function refused(error: unknown): Verdict<T> {
    // An error with a status of its own is for the host to answer.
    if (!takesInvalidStatus(error)) throw error;
    for (const fault of error.faults)
      settings.warn(`A rule, transform or codec threw on a client's value, which was refused: ${causeOf(fault)}`);
    return { issues: error.issues.map(toStandardIssue) };
  }

  function validate(value: unknown): Verdict<T> | Promise<Verdict<T>> {
    const caller = new CallerContext(settings, sourceOf({ locale, timeZone, scope }));
    try {
      const bound = bind([{ binder, parsed: prepare(value), fromText }], caller);
      return Array.isArray(bound) ? accepted(bound) : Promise.resolve(bound).then(accepted, refused);
    } catch (error) {
      return refused(error);
    }
  }

  return {
    '~standard': {
      version: 1,
      vendor: 'express-advice',
      validate,
      jsonSchema: describerOf(shape, readVariantOf(settings, part, options), fromText, settings, components),
    },
  };
}

function toStandardIssue(issue: Issue) {
  return { message: issue.message, path: segmentsOf(issue) };
}

/** The error's name and where it was thrown. Its message may repeat the value, and would differ for each. */
function causeOf(fault: unknown): string {
  if (!(fault instanceof Error)) return 'something that is no Error';
  const frames = fault.stack?.slice(fault.stack.indexOf(fault.message) + fault.message.length);
  return `${fault.name} ${frames?.match(/^ +(at .*:\d+\)?)$/m)?.[1] ?? ''}`.trimEnd();
}
