import { ApiError } from '../../base/errors';
import { formatPath, HIDDEN, quote } from '../../base/text';
import { Fatal, Refusal } from '../../messages/refusal';
import { inEnglish } from '../../messages/translator';

export const CYCLE = new Error('the value contains itself');

/** The client has left, so the rest of a response was not waited for. It is nobody's fault. */
export const ABANDONED = new Error('the client has left');

/** Travels up from a value that cannot be written, and gains a key from each container on its way. */
class Trail {
  readonly steps: { holder: object; key: string | number }[] = [];

  constructor(
    readonly cause: unknown,
    public value: unknown,
  ) {}
}

/** Adds the key of `holder` under which `error` was thrown at `value`. An ApiError is meant for the client as it is. */
export function blame(error: unknown, holder: object, key: string | number, value: unknown): unknown {
  if (error instanceof Fatal) return blame(error.error, holder, key, value);
  if (error instanceof ApiError) return error;
  const trail = error instanceof Trail ? error : new Trail(error, value);
  if (value === HIDDEN) trail.value = value;
  trail.steps.push({ holder, key });
  return trail;
}

/** JSON text is a whole record, with whatever its class would have hidden. */
function shown(value: unknown): string {
  return typeof value === 'string' && /^[\s"]*[[{]/.test(value) ? 'JSON text' : quote(value);
}

/** The error that the app is given, which names the path. */
export function writeError(error: unknown, root: unknown): unknown {
  if (error instanceof ApiError || error === ABANDONED) return error;
  const { cause, value, steps } = error instanceof Trail ? error : new Trail(error, root);
  const trail = steps.toReversed();
  // A cycle is noticed only after some turns. The path ends where it first closes.
  const closing = trail.findIndex(({ holder }, index) => trail.findIndex((step) => step.holder === holder) < index);
  const keys = (cause === CYCLE && closing !== -1 ? trail.slice(0, closing) : trail).map(({ key }) => key);
  const path = formatPath(keys) || 'the value';
  if (cause instanceof Refusal) {
    const problem = /\.lost$/.test(cause.key)
      ? 'it is a number that may have lost digits; hand it over as a bigint or a string'
      : inEnglish(cause.key, { ...cause.params, field: 'it', value: shown(value) });
    return new TypeError(`Cannot write ${path}: ${problem}`);
  }
  return new TypeError(
    `Cannot write ${path}: ${cause instanceof Error ? cause.message : String(cause)}`,
    cause === CYCLE ? {} : { cause },
  );
}
