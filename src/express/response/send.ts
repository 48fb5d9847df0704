import type { Response } from 'express';
import { Marks, needsMarks } from '../../json/json-number';
import { holdsJson } from '../../json/parse';
import type { Step } from '../step';

/** Names the request headers that the response has depended on. */
export function addVary({ res, config: { mount, formats }, audience: { usage } }: Step): void {
  if (formats.length > 0) res.vary('Accept');
  if (usage.locale && mount.settings.locales.length > 1) res.vary('Accept-Language');
  if (usage.zoneOrScope) for (const header of mount.vary) res.vary(header);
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

/** Makes the function that resolves when the client has taken what was written, or has left. */
export function drainWaiter(res: Response): () => Promise<void> {
  let wake = () => {};
  // One listener for good: compression moves it to its own stream, where it could not be removed again.
  res.on('drain', () => wake());
  res.once('close', () => wake());
  return () =>
    new Promise((resolve) => {
      wake = resolve;
      if (res.destroyed) resolve();
    });
}
