import { isArrayBuffer } from 'node:util/types';
import { dataOf, statusOf } from '../advice/reply';
import { givesBytes, isStream, type Stream } from '../base/streams';
import { type Awaitable, andThen, type Fields, isBytes, isDate, isObject, isPlainObject } from '../base/values';
import { throwIfError } from '../express/response/answer';
import { own, ownUnsent } from '../express/response/owner';
import type { Step } from '../express/step';
import type { Writer } from '../mapper/write/run';
import { writeTree } from '../mapper/write/write';
import type { Handler } from './handler';
import { common } from './peers';
import { typeWriterOf } from './serialized-type';
import type { Visit } from './visit';

/** A handler's result as NestJS and the app's global interceptors are to get it: with nothing left in it that is hidden. */
export function writeResult(result: unknown, handler: Handler, visit: Visit): Awaitable<unknown> {
  const { exchange } = visit;
  const { res, responder } = exchange;
  if (result instanceof common.StreamableFile || isWebResponse(result)) return result;
  throwIfError(result);
  if (handler.answers === 'events') return writeEvent(result, handler, exchange.now());
  if (handler.answers === 'page') return writeLocals(result, handler, exchange.now());

  const status = statusOf(result);
  if (status && !res.headersSent) res.status(status);
  const step = exchange.now();
  const data = dataOf(result);
  const { output } = step;
  if (isStream(data) && !output?.rowShape && !output?.isDownload) {
    visit.held = { result, shown: givesBytes(data) ? data : writeChunks(data, handler, step) };
    return visit.held.shown;
  }
  if (isBinary(data) || output?.isDownload || step.format || (output?.rowShape && isStream(data, true))) {
    ownUnsent(result, step);
    visit.held = { result };
    return undefined;
  }
  if (res.headersSent) return undefined;
  return andThen(responder.writeAhead(result, serializerOf(handler, step)), (written) => {
    visit.written = written;
    visit.wasObject = typeof data === 'object' && data !== null;
    return written?.data;
  });
}

const isWebResponse = (value: unknown) =>
  typeof value === 'object' && (value as Response | null)?.[Symbol.toStringTag as never] === 'Response';

const isBinary = (value: unknown) => isBytes(value) || isArrayBuffer(value) || value instanceof Blob;

/** `@SerializeOptions` is among the contracts of a handler that has it, so there is an `output`. */
function serializerOf({ serializedAs }: Handler, { config: { output }, caller }: Step): Writer | undefined {
  return serializedAs && output && typeWriterOf(serializedAs, output, caller.settings);
}

/** Writes what is no whole response, and so has no hooks. */
function write(value: unknown, handler: Handler, step: Step): Awaitable<unknown> {
  if (typeof value !== 'object' || value === null) return value;
  const { output, config, caller } = step;
  const ofType = output?.shapes.returns ? undefined : serializerOf(handler, step);
  return writeTree(ofType ?? output?.under(caller.settings).success ?? config.mount.writer, value, caller);
}

function writeEvent(event: unknown, handler: Handler, step: Step): Awaitable<unknown> {
  if (!isObject(event) || !('data' in event)) return write(event, handler, step);
  return andThen(write(event.data, handler, step), (data) => ({ ...event, data }));
}

function writeLocals(locals: unknown, handler: Handler, step: Step): Awaitable<unknown> {
  return andThen(write(locals, handler, step), (written) => withDates(written, locals));
}

/** A template formats dates itself. So a date that was written whole, as ISO text, becomes a `Date` again. */
function withDates(written: unknown, original: unknown): unknown {
  if (isDate(original)) return written === original.toJSON() ? original : written;
  if (typeof original !== 'object' || original === null || !(isPlainObject(written) || Array.isArray(written)))
    return written;
  for (const [key, value] of Object.entries(written))
    (written as Fields)[key] = withDates(value, Object.getOwnPropertyDescriptor(original, key)?.value);
  return written;
}

/** NestJS 12 sends a stream that no contract describes itself, each object as a line of JSON. */
function writeChunks(stream: Stream, handler: Handler, step: Step): AsyncIterableIterator<unknown> {
  const source = own(stream, step);
  return {
    async next() {
      const piece = await source.next();
      return piece.done || isBinary(piece.value) ? piece : { value: await write(piece.value, handler, step) };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
