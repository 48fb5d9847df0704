import { STATUS_CODES } from 'node:http';
import { ApiError, BindingError, takesInvalidStatus } from '../base/errors';
import { isObject } from '../base/values';
import { diagnose } from '../json/diagnose';
import { Refusal } from '../messages/refusal';
import { fill } from '../messages/translator';
import { Exchange } from './exchange';
import { refusedByMulter } from './request/multer';
import type { Failure } from './response/pending-response';
import type { Step } from './step';

const LATE_MULTER =
  'multer found no form, because a route() with @AsFile had read it; remove multer, or mount it before route()';

/** What the response to an error says, in the caller's language, and its status. */
export function failureOf(error: ApiError, { caller, config }: Step): Failure & { readonly status: number } {
  const errors =
    error instanceof BindingError
      ? error.issues.map((issue) => ({ ...issue, message: caller.custom(issue.message) ?? issue.message }))
      : undefined;
  const status = takesInvalidStatus(error) ? config.invalidStatus : error.status;
  return { status, code: error.code ?? status, message: fill(caller.sentence(error.message), error.params), errors };
}

/** The one place that decides what a client may see of an error. A `status` alone is not enough: axios errors have one. */
export function showable(error: unknown, { caller, req, res }: Step): ApiError | undefined {
  if (error instanceof ApiError) return error;
  if (!isObject(error)) return undefined;
  const { status, expose, message, headers, type, body } = error;
  const refused = refusedByMulter(error, req, caller);
  if (refused && !Exchange.of(res)?.body.upload) return refused;
  if (refused) caller.warn(LATE_MULTER);
  if (typeof status !== 'number' || !Number.isInteger(status) || status < 400 || status > 499) return undefined;
  if (error instanceof URIError) return caller.errorFor(new Refusal('charset.bytes', { charset: 'UTF-8' }), 'params');
  if (typeof expose !== 'boolean') return undefined;
  if (type === 'entity.parse.failed' && typeof body === 'string') return caller.errorFor(diagnose(body), 'body');
  if (isObject(headers) && !res.headersSent) res.set(headers);
  return new ApiError(status, expose ? String(message) : (STATUS_CODES[status] ?? String(status)));
}
