import type { Response } from 'express';
import { isBodiless } from '../../base/statuses';
import type { Format } from '../../formats/format';
import { Marks, needsMarks } from '../../json/json-number';
import { holdsJson } from '../../json/parse';
import type { Step } from '../step';
import type { EarlyEnd } from './early-end';
import type { Chunks } from './pump';

/** Rows in their format, ready to leave. */
export interface RowsBody {
  readonly is: 'rows';
  readonly chunks: Chunks;
  readonly earlyEnd: EarlyEnd;
}

/** Names the request headers that the response has depended on. */
export function addVary({ res, config: { mount, formats }, caller: { usage } }: Step): void {
  if (formats.length > 0) res.vary('Accept');
  if (usage.locale && mount.settings.locales.length > 1) res.vary('Accept-Language');
  if (usage.zoneOrScope) for (const header of mount.vary) res.vary(header);
}

/** Whether a stream need not be read: the status has no body, or the client has what the ETag or Last-Modified stands for. */
export function needsNoBody({ req, res }: Step): boolean {
  return isBodiless(res.statusCode) || req.fresh;
}

/** Whether rows can follow headers that have left already, as they have after `res.flushHeaders()`. */
export function isOpenForRows(res: Response): boolean {
  return !res.finished && !res.writableEnded && res.statusCode < 300 && !res.hasHeader('Content-Length');
}

/** A handler that flushes the headers or writes itself would leave an event stream without the type that its client insists on. */
export function describeOnFlush(step: Step, format: Format): void {
  const { res } = step;
  for (const name of ['flushHeaders', 'write'] as const) {
    const begin = res[name] as (...args: unknown[]) => never;
    res[name] = (...args: unknown[]) => {
      if (!res.headersSent && isOpenForRows(res) && !res.hasHeader('Content-Type')) {
        res.set('Content-Type', format.mediaType);
        step.dependsOnAll();
        addVary(step);
      }
      return begin.apply(res, args);
    };
  }
}

/** Sends rows in their format. */
export function sendRows(res: Response, { chunks, earlyEnd }: RowsBody, onError: (error: unknown) => void): void {
  if (!res.headersSent) {
    res.removeHeader('Content-Length');
    res.flushHeaders();
  }
  void chunks.pump(res, earlyEnd, onError);
}

/** Express would call a string HTML, which a browser would then run. */
export function sendRaw(res: Response, body: string | Uint8Array): void {
  if (typeof body === 'string' && !res.get('Content-Type')) res.type(holdsJson(body) ? 'json' : 'text');
  res.send(typeof body === 'string' || Buffer.isBuffer(body) ? body : Buffer.from(body));
}

/**
 * Hands a document to the `res.json` that we wrapped. On Node 20, exact numbers go through it as marked strings, which
 * another wrapper's log or cache must never see. So the marks are on only from when Express asks for `res.app`, to read
 * its JSON settings, until it passes the text to `res.send`, which is before it takes the length and the ETag.
 */
export function sendDocument(res: Response, sendJson: Response['json'], document: unknown): void {
  if (!needsMarks()) {
    sendJson.call(res, document);
    return;
  }
  const marks = new Marks();
  const { app, send } = res;
  const sendMarked: Response['send'] = (body) => {
    if (typeof body !== 'string') return send.call(res, body);
    restore();
    return send.call(res, marks.strip(body));
  };
  function restore(): void {
    marks.off();
    Reflect.deleteProperty(res, 'app');
    if (res.send === sendMarked) res.send = send;
  }

  Object.defineProperty(res, 'app', {
    configurable: true,
    get() {
      marks.on();
      return app;
    },
  });
  res.send = sendMarked;
  try {
    sendJson.call(res, document);
  } finally {
    restore();
  }
}
