import { STATUS_CODES } from 'node:http';
import { type Fields, isPlainObject } from '../base/values';
import type { Envelope } from './advice';
import { nestEnvelope } from './nest-envelope';

/** The envelope presets. */
export const envelopes: {
  /** `{ success, code, message, data }`, and `errors` when input was refused. */
  readonly status: Envelope;
  /** `success` merged into an object body. Any other body goes under `data`. */
  readonly flat: Envelope;
  /** Bare data, and RFC 9457 problem details for failures. */
  readonly problem: Envelope;
  /** `{ code, msg, data }`, or for a page `{ code, msg, rows, total }`, always with HTTP 200. */
  readonly ruoyi: Envelope;
  /** `{ success, message, code, result, timestamp }`, where a page is `{ records, total }`, always with HTTP 200. */
  readonly jeecg: Envelope;
  /** Bare data, and errors as NestJS sends them: `{ message, error, statusCode }`. An error that has data sends only that. */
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
