import { Socket } from 'node:net';
import type { Response } from 'express';
import { Reply } from '../../advice/reply';
import { hasReader, isStream, type Stream } from '../../base/streams';
import { isPlainObject, isPromise, memo } from '../../base/values';
import { ANY, innerShapeOf, type Shape } from '../../plan/model';
import type { Step } from '../step';
import { Lifetime } from './lifetime';
import { OwnedStream } from './owned-stream';

// A response owns each stream that it is given, and closes it when its lifetime ends. Nothing else closes a stream.

const owned = new WeakMap<Response, Map<Stream, OwnedStream>>();

/** Data can be of any depth, but a stream lies near its top. */
const SEARCH_DEPTH = 8;

/** Makes a stream the response's, if it is not yet. */
export function own(stream: Stream, { res, caller }: Step): OwnedStream {
  return memo(
    memo(owned, res, () => new Map()),
    stream,
    () => {
      const ownedStream = new OwnedStream(stream);
      const lifetime = Lifetime.of(res);
      const report = (error: unknown) => {
        if (!Lifetime.isAbort(res, error)) caller.warn(`Closing a stream failed: ${String(error)}`);
      };
      lifetime.onEnd(() => void ownedStream.close(() => lifetime.signal.reason).catch(report));
      return ownedStream;
    },
  );
}

/** Whether a stream is there for the taking. The request, a connection and what someone is reading are not. */
export function isUnclaimed(stream: Stream, req: object): boolean {
  return stream !== req && !isConnection(stream) && !hasReader(stream);
}

/** A child process's output is a socket too, but has no peer. */
function isConnection(stream: Stream): boolean {
  if (!(stream instanceof Socket)) return false;
  return (
    !stream.readable || stream.connecting || Boolean(stream.remoteAddress ?? (stream as { server?: unknown }).server)
  );
}

/**
 * Owns the streams in data that will not be sent, such as the cursor in a page. It looks only where writing would have:
 * in declared fields, lists and plain objects. An ORM's model leads to its connections, which are not ours to close.
 */
export function ownUnsent(data: unknown, step: Step): void {
  const seen = new Set<object>();

  function visit(value: unknown, shape: Shape, room: number): void {
    if (typeof value !== 'object' || value === null || room === 0 || seen.has(value)) return;
    seen.add(value);
    const visitProperty = (key: string, inner: Shape) =>
      visit(Object.getOwnPropertyDescriptor(value, key)?.value, inner, room - 1);

    if (isStream(value, shape.is === 'list')) {
      if (isUnclaimed(value, step.req)) own(value, step);
    } else if (value instanceof Reply) visit(value.data, shape, room);
    else if (isPromise(value)) {
      // The `then` of a subclass may start a query.
      if (value.constructor === Promise) value.then((held) => visit(held, shape, room)).catch(() => {});
    } else if (Array.isArray(value)) for (const item of value) visit(item, innerShapeOf(shape) ?? shape, room - 1);
    else if (shape.is === 'class') {
      for (const field of shape.plan.fields) if (!field.excluded.output) visitProperty(field.property, field.shape);
    } else if (isPlainObject(value)) {
      // An object that stands where a list is declared may have the list inside it.
      const inner = shape.is === 'list' ? shape : (innerShapeOf(shape) ?? shape);
      for (const key of Object.keys(value)) visitProperty(key, inner);
    }
  }

  visit(data, step.output?.shapes.returns ?? ANY, SEARCH_DEPTH);
}
