import { ApiError } from '../../base/errors';
import { DefinitionError } from '../../base/options';
import { type Fields, isObject } from '../../base/values';
import type { ValidationMetadata } from '../../decorators/foreign';
import { builtInOf } from '../../decorators/library-rules';
import { Fatal, Refusal } from '../../messages/refusal';
import { holdingOf, subjectOf } from '../../plan/built-ins';
import { planOfInstance } from '../../plan/plan';
import { type Note, pathOf, type ReadRun } from '../read/run';

/** What a rule has thrown, and on what. */
export interface Thrown {
  readonly error: unknown;
  readonly isAsync: boolean;
  readonly rule: ValidationMetadata;
  readonly code: string;
  readonly value: unknown;
  readonly object: Fields;
}

/** The runs that are failing already, in which nothing more needs to be decided. */
const failing = new WeakSet<ReadRun>();

/**
 * Decides whose fault it is that a rule threw. It is the server's, as when a database is down, unless the client's value
 * explains it. Either way the value is not accepted, and the app hears of the error.
 */
export function blame(thrown: Thrown, run: ReadRun): void {
  const { error, rule, code, value } = thrown;
  if (error instanceof ApiError || error instanceof DefinitionError || error instanceof Fatal) throw error;
  if (error instanceof Refusal || builtInOf(rule)) {
    run.refuse(error, value, code);
    return;
  }
  // Only after this pass have the other rules spoken, and have the notes their places.
  run.defer(
    Promise.resolve(),
    () => decide(thrown, here, run),
    (fatal) => {
      failing.add(run);
      throw fatal;
    },
  );
  const here = run.notes.at(-1) as Note;
}

function decide(thrown: Thrown, here: Note, run: ReadRun): void {
  const { error, code, value } = thrown;
  if (run.isFull || failing.has(run)) return;
  const issues = run.notes.filter((note) => note.draft).map(pathOf);
  const isRefused = (place: readonly unknown[]) => issues.some((path) => place.every((step, at) => step === path[at]));
  const field = pathOf(here);
  if (isRefused(field)) run.faults.push(error);
  else if (isAboutValue(thrown)) run.refuse(error, value, code);
  // A rule may look at the object's other fields, and trip over one that is missing.
  else if (complaintOf(error) === 'type' && isRefused(field.slice(0, -1))) run.refuse(error, value, code);
  else throw new Fatal(error);
}

function isAboutValue({ error, isAsync, rule, value, object }: Thrown): boolean {
  const complaint = complaintOf(error);
  // What an async rule fails to parse may as well be the answer of a service.
  if (complaint === 'content') return !isAsync;
  return complaint === 'type' && (value === undefined || value === null || !isTypeChecked(object, rule.propertyName));
}

/** What JavaScript itself objects to, as in `(5).trim()` or `BigInt('x')`. A failed `fetch` is a TypeError with a cause. */
function complaintOf(error: unknown): 'type' | 'content' | undefined {
  if (!isObject(error) || error.cause !== undefined) return undefined;
  if (error.code === 'ERR_INVALID_URL' || /^(?:Syntax|Range|URI)Error$/.test(String(error.name))) return 'content';
  return error.name === 'TypeError' ? 'type' : undefined;
}

/** Whether something else refuses a value of the wrong type, so that the rule may count on the right one. */
function isTypeChecked(object: Fields, property: string): boolean {
  const field = planOfInstance(object).fields.find((each) => each.property === property);
  if (!field) return false;
  const checksType = (rule: ValidationMetadata) => !/^(?:any|list|object)$/.test(subjectOf(rule) ?? 'any');
  return holdingOf(field) !== 'other' || field.rules.flat().some(checksType);
}
