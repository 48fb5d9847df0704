import type { PartSink } from '../../body/multipart';
import { isFilePart, type PartHead } from '../../body/part-head';
import { Refusal } from '../../messages/refusal';
import type { Step } from '../step';
import type { Upload } from './multer';
import { statedSize } from './read-bytes';
import { readParts } from './read-parts';

/** Reads the one file of a form, under whatever name. `checkSize` hears of its growth. Other fields are passed over. */
export async function readOnlyFile(step: Step, tooLarge: Refusal, checkSize: (size: number) => void): Promise<Upload> {
  const limit = tooLarge.params.limit as number;
  const stated = step.req.headers['content-length'] ? statedSize(step.req) : undefined;
  const chunks: Buffer[] = [];
  let room: Buffer | undefined;
  let first: PartHead | undefined;
  let [count, size] = [0, 0];

  function keep(chunk: Buffer): void {
    checkSize(size + chunk.length);
    // Joining the chunks at the end would hold the thread, and twice the memory.
    if (stated) room ??= Buffer.allocUnsafe(Math.min(stated, limit));
    if (room) chunk.copy(room, size);
    else chunks.push(chunk);
    size += chunk.length;
  }

  function open(head: PartHead): PartSink {
    let isCounted = false;
    function notice(): void {
      if (!isCounted) count++;
      isCounted = true;
      first ??= head;
    }
    if (head.filename) notice();
    const isFile = isFilePart(head);
    return {
      write(chunk) {
        if (isFile) notice();
        if (first === head) keep(chunk);
      },
      end() {},
    };
  }

  await readParts(step, { maxBytes: limit + step.caller.settings.limits.bodyBytes, tooLarge, open });
  if (count !== 1) throw new Refusal('file.count', { count });
  return { buffer: room?.subarray(0, size) ?? Buffer.concat(chunks), mimetype: first?.contentType };
}
