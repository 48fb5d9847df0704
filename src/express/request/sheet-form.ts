import { isPlainObject } from '../../base/values';
import { looksLikeJson, mediaOf } from '../../body/content';
import type { PartSink } from '../../body/multipart';
import { isFilePart, type PartHead } from '../../body/part-head';
import { Refusal } from '../../messages/refusal';
import { innerShapeOf, type Shape } from '../../plan/model';
import type { Endpoint } from '../endpoint';
import type { Step } from '../step';
import { slotsOf } from './body-slots';
import type { Upload } from './multer';
import { statedSize } from './read-bytes';
import { readParts, readWhole } from './read-parts';

/** Reads the one file of a form, under whatever name. `checkSize` hears of its growth. Other fields are passed over, but `verify` sees all. */
export async function readOnlyFile(
  step: Step,
  tooLarge: Refusal,
  checkSize: (size: number) => void,
  verify: ((form: Buffer) => void) | undefined,
): Promise<Upload> {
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

  const bounds = { maxBytes: limit + step.caller.settings.limits.bodyBytes, tooLarge };
  let form: Buffer | undefined;
  if (verify) {
    checkSize(Math.min(stated ?? 0, limit));
    form = await readWhole(step, bounds);
    verify(form);
  }
  await readParts(step, { ...bounds, open, ignoresNames: true }, form);
  if (count !== 1) throw wrongCount(count, step);
  return { buffer: room?.subarray(0, size) ?? Buffer.concat(chunks), mimetype: first?.contentType };
}

/** An app that has its own text for a wrong number of files keeps it for none. */
export function wrongCount(count: number, { caller }: Step): Refusal {
  const isNone = count === 0 && !caller.settings.translator.defines('file.count');
  return new Refusal(isNone ? 'file.none' : 'file.count', { count });
}

/** Without `enctype`, a browser sends the file's name as text. A form that has a field of a row is a row, though. */
export function lacksEnctype(endpoint: Endpoint, { req, caller }: Step): boolean {
  if (endpoint.bodyFormats.length === 0 || mediaOf(req.headers['content-type']) !== 'form') return false;
  if (!isPlainObject(req.body) || innerShapeOf(endpoint.shapes.body as Shape)?.is !== 'class') return false;
  const slots = slotsOf(endpoint, caller.settings);
  const names = Object.keys(req.body);
  // A dotted name of a field is known only with the keys inside it.
  const isStray = (name: string) =>
    typeof req.body[name] === 'string' && !looksLikeJson(name) && slots.of(name).takes === 'nothing';
  return slots.variant.unknownFields !== 'keep' && names.length > 0 && names.every(isStray);
}
