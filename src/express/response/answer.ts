import { EventEmitter } from 'node:events';
import { isArrayBuffer, isNativeError } from 'node:util/types';
import type { NextFunction, Request, Response } from 'express';
import { dataOf, Reply, statusOf } from '../../advice/reply';
import { givesBytes, isNodeStream, isStream, isWebStream, type Stream } from '../../base/streams';
import { isBytes, isObject } from '../../base/values';
import { isDecorated } from '../../plan/model';
import { planOfInstance } from '../../plan/plan';
import { asError } from '../attempt';
import type { Exchange } from '../exchange';
import type { Step } from '../step';
import { withdrawCaching } from './caching';
import { describeDownload } from './download';
import { endedEarly, isBareEnd, isEventStream } from './early-end';
import { Lifetime } from './lifetime';
import { isUnclaimed, own } from './owner';
import { Chunks } from './pump';
import { addVary, needsNoBody, sendRaw } from './send';

/** What an arrow function gives by accident, as in `(req, res) => setTimeout(…)`, is no answer. */
export function isAnswer(result: unknown, req: Request): boolean {
  if (!isObject(result)) return result !== undefined;
  if (isStream(result)) return isUnclaimed(result, req);
  // A model may be an emitter too.
  if (result instanceof EventEmitter || result instanceof EventTarget)
    return 'toJSON' in result || isStream(result, true) || isDecorated(planOfInstance(result));
  return typeof result.hasRef !== 'function' || typeof result.unref !== 'function';
}

/** An error is no data of a success: its fields may hold a query or a password. */
export function throwIfError(result: unknown): void {
  const data = dataOf(result);
  if ((data instanceof Error || isNativeError(data)) && (statusOf(result) ?? 200) < 400) throw data;
}

/** Sends what a handler has returned: bytes as they are, and anything else through `res.json`. */
export function sendAnswer(answer: unknown, exchange: Exchange, next: NextFunction): void {
  const { res, responder } = exchange;
  const given = answer instanceof Reply ? downloadIn(answer, exchange) : answer;
  const result = given instanceof Blob ? given.stream() : isArrayBuffer(given) ? Buffer.from(given) : given;

  if (!mayBeBytes(result)) return void res.json(result);

  const step = exchange.now();
  const { output } = step;
  if (step.declared() === null) return void res.json(result);
  const isData = isBytes(result)
    ? output?.shapes.returns
    : output?.rowShape && !(given instanceof Blob) && !givesBytes(result);
  if (isData && !output?.isDownload) return void res.json(result);

  if (output?.isDownload && !res.headersSent) describeDownload(res, given);
  if (step.config.advices.some((advice) => advice.beforeSend))
    step.caller.warn('A handler returned bytes or a stream, which are sent as they are, without beforeSend');
  if (isBytes(result)) {
    addVary(step);
    sendRaw(res, result);
  } else if (responder.isAnswered) responder.discard(result, step);
  else {
    const fail = (error: unknown) => {
      if (Lifetime.of(res).isOver) return;
      withdrawCaching(res, error);
      next(asError(error));
    };
    sendStream(result, given instanceof Blob ? given.type : '', step, exchange, next).catch(fail);
  }
}

/** The bytes in a reply whose status is that of a download. Any other reply stays as it is. */
function downloadIn(answer: Reply, exchange: Exchange): unknown {
  const { res } = exchange;
  const data = dataOf(answer);
  if (!(data instanceof Blob || isArrayBuffer(data) || mayBeBytes(data)) || res.headersSent) return answer;
  res.status(statusOf(answer) ?? res.statusCode);
  return data instanceof Blob || exchange.now().output?.isDownload ? data : answer;
}

/** A generator or a cursor always gives rows. */
function mayBeBytes(value: unknown): value is Uint8Array | Stream {
  return isBytes(value) || (isStream(value) && (isNodeStream(value) || isWebStream(value)));
}

/** Unlike `pipeline`, it leaves the response whole if the stream fails before its first byte, as a missing file does. */
async function sendStream(
  stream: Stream,
  type: string,
  step: Step,
  { responder }: Exchange,
  next: NextFunction,
): Promise<void> {
  const { res } = step;
  const source = own(stream, step);
  if (!res.headersSent) addVary(step);
  if (!res.headersSent && needsNoBody(step)) return void res.send();

  const chunks = new Chunks(source);
  await firstOf(chunks, res);
  if (responder.isAnswered || Lifetime.of(res).isOver) return;
  if (!res.headersSent && !res.get('Content-Type')) res.setHeader('Content-Type', type || 'application/octet-stream');
  responder.sendBytes(chunks, (error) => next(asError(error)));
}

/** A bare `res.end()` before the first byte, as from a timeout, would pass for an empty file. So it fails the stream. */
async function firstOf(chunks: Chunks, res: Response): Promise<void> {
  const { end } = res;
  const guarded = (...args: unknown[]) => {
    if (!isBareEnd(res, args) || isEventStream(res)) return end.apply(res, args as never);
    chunks.finish(endedEarly());
    return res;
  };
  res.end = guarded;
  try {
    await chunks.first;
  } finally {
    if (res.end === guarded) res.end = end;
  }
}
