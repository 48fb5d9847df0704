import { type Fields, isPlainObject } from './values';

/** What gives its contents piece by piece, and only once. */
export type Stream = AsyncIterable<unknown> | Iterable<unknown> | NodeStream;

/** A readable stream of Node's, or of a package that copies them, as readable-stream does. It may be of any age. */
export interface NodeStream {
  read(): unknown;
  pipe(destination: never): unknown;
  on(event: string, listener: (error: unknown) => void): unknown;
  listenerCount?(event: string): number;
  destroy?(): unknown;
  readonly destroyed?: boolean;
  readonly readableFlowing?: boolean | null;
  readonly readableObjectMode?: boolean;
  readonly _readableState?: { readonly objectMode?: boolean };
}

const has = (value: object, method: string) => typeof (value as Fields)[method] === 'function';

export function isNodeStream(value: object): value is NodeStream {
  return 'pipe' in value && has(value, 'pipe') && has(value, 'read') && has(value, 'on');
}

export function isWebStream(value: object): value is ReadableStream<unknown> {
  return Symbol.asyncIterator in value && has(value, 'getReader');
}

/**
 * The one test for a stream: a Node or web stream, a generator, or a cursor. An async iterable that is none of these, such
 * as an SDK's page of results, has data of its own. It counts as a stream only `asRows`: where a list is declared.
 */
export function isStream(value: unknown, asRows = false): value is Stream {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  if (Symbol.asyncIterator in value) return asRows || has(value, 'next') || has(value, 'pipe') || isWebStream(value);
  if (Symbol.iterator in value) return (asRows ? 'next' in value : has(value, 'next')) && !isPlainObject(value);
  return isNodeStream(value);
}

/** Whether someone is reading a stream. One that is merely paused has no reader. */
export function hasReader(stream: Stream): boolean {
  if (isWebStream(stream)) return stream.locked;
  if (!isNodeStream(stream)) return false;
  return stream.readableFlowing === true || ['data', 'readable'].some((event) => stream.listenerCount?.(event));
}

/** Whether a stream says that it gives bytes. Only a Node stream can. */
export function givesBytes(stream: Stream): boolean {
  return isNodeStream(stream) && (stream.readableObjectMode ?? stream._readableState?.objectMode) === false;
}
