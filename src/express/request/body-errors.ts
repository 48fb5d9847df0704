import { alsoSyntaxError, type BindingError } from '../../base/errors';
import { formatPath } from '../../base/text';
import type { CallerContext } from '../../mapper/caller';
import { fieldNameOf, type NamedStep, translated } from '../../mapper/read/field-names';
import type { MessageKey } from '../../messages/en';
import { Refusal } from '../../messages/refusal';

// Handlers that were written for body-parser's errors must know ours.

const PARSE_FAILED = 'entity.parse.failed';

const TYPES: Partial<Record<MessageKey, string>> = {
  'limit.bodyBytes': 'entity.too.large',
  'limit.maxBytes': 'entity.too.large',
  'limit.fileBytes': 'entity.too.large',
  'limit.uploadBytes': 'entity.too.large',
  'limit.files': 'entity.too.large',
  'limit.part': 'entity.too.large',
  'limit.parts': 'parameters.too.many',
  'limit.formKeys': 'parameters.too.many',
  charset: 'charset.unsupported',
  encoding: 'encoding.unsupported',
  'encoding.none': 'encoding.unsupported',
  incomplete: 'request.aborted',
};

/** `path` is that of the field to blame, if it is not the whole body. */
export function bodyError(
  refusal: Refusal,
  bytes: Buffer,
  caller: CallerContext,
  path: readonly NamedStep[] = [],
): BindingError {
  const { key, params, status } = refusal;
  const type = TYPES[key] ?? PARSE_FAILED;
  const steps = path.map((step) => ({ ...step, titles: translated(step.titles, caller) }));
  const named = new Refusal(key, { field: fieldNameOf('body', steps, undefined).text, ...params }, status);
  const error = Object.assign(caller.errorFor(named, 'body'), { type, statusCode: status, expose: true });
  for (const issue of error.issues) issue.path = formatPath(path.map((step) => step.key));
  if (key === 'limit.bodyBytes') Object.assign(error, { limit: params.limit });
  if (type !== PARSE_FAILED) return error;
  // Not enumerable, so that a logger does not print what the client sent.
  Object.defineProperty(error, 'body', { value: bytes.toString(), writable: true, configurable: true });
  return key.startsWith('json') || key === 'required.body' ? alsoSyntaxError(error) : error;
}

/** What `verify` threw, as body-parser passes it on. */
export function verifyError(thrown: unknown): Error {
  const error = (thrown instanceof Error ? thrown : new Error('Forbidden')) as Error & Record<string, unknown>;
  const own = error.status ?? error.statusCode;
  const status = typeof own === 'number' && own >= 400 && own < 600 ? own : 403;
  return Object.assign(error, {
    status,
    statusCode: status,
    expose: status < 500,
    type: error.type ?? 'entity.verify.failed',
  });
}
