import { STATUS_CODES } from 'node:http';
import { type Fields, isPlainObject } from '../base/values';
import type { Envelope } from './advice';
import { nestEnvelope } from './nest-envelope';

/**
 * Ready-made wrappers for responses, for the `envelope` option of `advice()` or of a route. The default is
 * `envelopes.status`.
 *
 * @example
 * ```ts
 * app.use(advice({ envelope: envelopes.problem }));
 * ```
 */
export const envelopes: {
  /** Sends `{ success, code, message, data }`, and `errors` when input was refused. This is the default. */
  readonly status: Envelope;
  /**
   * Sends `{ success, ...data }`, with `code` and `message` for an error. Data that is not an object goes under `data`.
   */
  readonly flat: Envelope;
  /** Sends the bare data, and errors as RFC 9457 problem details (`application/problem+json`). */
  readonly problem: Envelope;
  /**
   * For RuoYi front ends. Sends `{ code, msg, data }`, or for a page `{ code, msg, rows, total }`. Errors have HTTP
   * status 200 too.
   */
  readonly ruoyi: Envelope;
  /**
   * For Jeecg front ends. Sends `{ success, message, code, result, timestamp }`, where a page's `result` is
   * `{ records, total }`. Errors have HTTP status 200 too.
   */
  readonly jeecg: Envelope;
  /**
   * Sends the bare data, and errors as NestJS does: `{ message, error, statusCode }`. An error that has `data` sends
   * only that data.
   */
  readonly nest: Envelope;
} = {
  status: ({ success, code, message, data, errors }) =>
    errors ? { success, code, message, data, errors } : { success, code, message, data },

  flat({ success, code, message, data, errors }) {
    const head = success ? { success } : { success, code, message, ...(errors && { errors }) };
    return { ...head, ...(isPlainObject(data) ? data : success || data !== null ? { data } : {}), success };
  },

  problem({ success, status, code, message, data, errors }, { res }) {
    if (success) return data;
    res.type('application/problem+json');
    const extensions = { ...(code !== status && { code }), ...(data !== null && { data }), ...(errors && { errors }) };
    return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail: message, ...extensions };
  },

  ruoyi({ success, code, message, data, errors, isPage }, { res }) {
    res.status(200);
    const { rows, total } = (isPage ? data : {}) as Fields;
    return {
      code: success ? 200 : code,
      msg: message,
      ...(isPage ? { rows, total } : { data }),
      ...(errors && { errors }),
    };
  },

  jeecg({ success, code, message, data, errors, isPage }, { res }) {
    res.status(200);
    const { rows, total } = (isPage ? data : {}) as Fields;
    return {
      success,
      message,
      code: success ? 200 : code,
      result: isPage ? { records: rows, total } : data,
      timestamp: Date.now(),
      ...(errors && { errors }),
    };
  },

  nest: nestEnvelope,
};

/** With `envelope: false`, an error must still say something. */
export const errorsOnly: Envelope = ({ code, message, data, errors }) => ({
  code,
  message,
  ...(data !== null && { data }),
  ...(errors && { errors }),
});
