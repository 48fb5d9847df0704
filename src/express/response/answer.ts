import { EventEmitter } from 'node:events';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { isArrayBuffer } from 'node:util/types';
import type { NextFunction, Request, Response } from 'express';
import { isBytes, isObject } from '../../base/values';
import { isDecorated } from '../../plan/model';
import { planOfInstance } from '../../plan/plan';
import type { Exchange } from '../exchange';
import { drainWaiter } from './send';

/** What an arrow function gives by accident, as in `(req, res) => setTimeout(…)`, is no answer. */
export function isAnswer(result: unknown, req: Request): boolean {
  if (!isObject(result)) return result !== undefined;
  // One that is flowing has a reader already.
  if (result instanceof Readable)
    return (result as unknown) !== req && !(result instanceof Socket) && result.readableFlowing === null;
  // A model may be an emitter too.
  if (result instanceof EventEmitter || result instanceof EventTarget)
    return 'toJSON' in result || Symbol.asyncIterator in result || isDecorated(planOfInstance(result));
  return typeof result.hasRef !== 'function' || typeof result.unref !== 'function';
}

/** Sends what a handler has returned: bytes as they are, and anything else through `res.json`. */
export function sendAnswer(given: unknown, exchange: Exchange, next: NextFunction): void {
  const { res } = exchange;
  const result = given instanceof Blob ? streamOf(given, res) : isArrayBuffer(given) ? Buffer.from(given) : given;
  if (!(result instanceof Readable || result instanceof ReadableStream || isBytes(result)))
    return void res.json(result);

  const { config } = exchange.now();
  const mayBeRows = !(result instanceof Readable) || result.readableObjectMode;
  if (mayBeRows && config.output?.shapes.returns?.is === 'list') return void res.json(result);
  const stream = result instanceof ReadableStream ? Readable.fromWeb(result) : result;
  if (isBytes(result) && config.output?.shapes.returns) return void res.json(result);
  if (config.advices.some((advice) => advice.beforeSend))
    config.mount.settings.warn('A handler returned bytes or a stream, which are sent as they are, without beforeSend');
  if (stream instanceof Readable) pipeBytes(stream, res, next);
  else res.send(Buffer.isBuffer(result) ? result : Buffer.from(result as Uint8Array));
}

function streamOf(blob: Blob, res: Response): Readable {
  if (blob.type && !res.get('Content-Type')) res.setHeader('Content-Type', blob.type);
  return Readable.fromWeb(blob.stream() as ReadableStream);
}

/** Unlike `pipeline`, it leaves the response whole if the stream fails before its first byte, as a missing file does. */
function pipeBytes(stream: Readable, res: Response, next: NextFunction): void {
  const drained = drainWaiter(res);
  async function pump(): Promise<void> {
    if (!res.get('Content-Type')) res.type('bin');
    for await (const chunk of stream) {
      if (typeof chunk !== 'string' && !isBytes(chunk))
        throw new TypeError(
          'A handler returned a stream of objects; give the route a list, such as [Order], as returns',
        );
      if (!res.write(chunk)) await drained();
    }
    res.end();
  }
  const isGone = () => res.destroyed;
  if (isGone()) stream.destroy();
  res.once('close', () => stream.destroy());
  pump().catch((error) => isGone() || next(error));
}
