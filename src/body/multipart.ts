import { finished, type Readable } from 'node:stream';
import { Refusal } from '../messages/refusal';
import { headOf, type PartHead, parametersOf } from './part-head';

/** Takes the bytes of one part. What it throws refuses the body. */
export interface PartSink {
  write(chunk: Buffer): void;
  end(): void;
}

export interface MultipartOptions {
  readonly contentType: string;
  readonly maxParts: number;
  readonly maxBytes: number;
  /** The refusal of a body that is larger than `maxBytes`. */
  readonly tooLarge: Refusal;
  /** The names of parts and files are left undecoded, so their charset cannot refuse the body. */
  readonly ignoresNames?: boolean;
  /** Is called for each part, in the order of the body. The sinks may end in another order. */
  open(head: PartHead): PartSink;
}

/** Every part is read as it comes, so the parser need never wait for one. */
const NEVER_FULL = 2 ** 30;
/** RFC 2046 allows 70 characters, and the parser 252. */
const LONGEST_BOUNDARY = 250;

/**
 * Hands a body's parts to their sinks. At the first fault it rejects, and the rest of the body is read and thrown away: a
 * client that is still sending would otherwise never get to read the answer.
 *
 * It uses busboy's splitter rather than busboy whole, which passes over a malformed part in silence, puts U+FFFD for bad
 * bytes, and keeps a part's charset to itself.
 */
export function readMultipart(source: Readable, options: MultipartOptions): Promise<void> {
  const { Dicer } = require('@fastify/busboy') as typeof import('@fastify/busboy');
  const { contentType, maxParts, maxBytes, tooLarge, open } = options;
  return new Promise((resolve, reject) => {
    const boundary = parametersOf(contentType).get('boundary');
    if (!boundary) throw new Refusal('multipart.boundary', {}, 415);
    if (boundary.length > LONGEST_BOUNDARY) throw new Refusal('multipart');
    const parser = new Dicer({ boundary, partHwm: NEVER_FULL } as { boundary: string });
    let [size, parts, openParts] = [0, 0, 0];
    let [isRead, isClosed, hasFailed] = [false, false, false];

    function fail(error: unknown): void {
      hasFailed = true;
      stopWatching();
      source.off('data', onData).resume();
      reject(error);
    }

    const malformed = () => fail(new Refusal('multipart'));
    const resolveIfDone = () => isRead && isClosed && openParts === 0 && resolve();

    function guarded<T>(listener: (value: T) => unknown): (value: T) => void {
      return (value) => {
        try {
          if (!hasFailed) listener(value);
        } catch (error) {
          fail(error);
        }
      };
    }

    function onPart(part: Readable): void {
      if (++parts > maxParts) throw new Refusal('limit.formKeys', { limit: maxParts });
      let sink: PartSink | undefined;
      openParts++;
      const onHeader = (headers: Record<string, string[]>) => {
        sink = open(headOf(headers, options.ignoresNames));
      };
      const onEnd = () => {
        if (!sink) throw new Refusal('multipart');
        sink.end();
        openParts--;
        resolveIfDone();
      };
      part.on('header', guarded(onHeader)).on('end', guarded(onEnd));
      part.on(
        'data',
        guarded((chunk: Buffer) => sink?.write(chunk)),
      );
    }

    const onData = guarded((chunk: Buffer) => {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge;
      if (!isClosed) parser.write(chunk);
    });

    parser.on('part', (part) => guarded(onPart)(part.on('error', malformed)));
    parser.on('error', malformed).on('finish', () => {
      isClosed = true;
      resolveIfDone();
    });
    const stopWatching = finished(source, (error) => {
      if (error) return fail(new Refusal('incomplete'));
      stopWatching();
      source.off('data', onData);
      isRead = true;
      if (isClosed) resolveIfDone();
      else parser.end();
    });
    source.on('data', onData).resume();
  });
}
