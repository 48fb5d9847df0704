import type { Limits } from '../../base/limits';
import { HIDDEN, quote } from '../../base/text';
import { isPlainObject } from '../../base/values';
import { detectCharset, UTF_8 } from '../../body/charset';
import { charsetLabelOf, mediaOf } from '../../body/content';
import { parseForm } from '../../body/form';
import type { PartSink } from '../../body/multipart';
import { baseNameOf, isFilePart, type PartHead } from '../../body/part-head';
import { essenceOf } from '../../formats/format';
import type { Digits } from '../../json/digits';
import { checkDepth, type Parsed, parseJson } from '../../json/parse';
import { jsonParts } from '../../json/parts';
import type { Slot, Slots } from '../../mapper/read/slots';
import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';
import { tooLarge } from './read-bytes';

/** A refusal that belongs to one field. */
export class FieldRefusal {
  constructor(
    readonly refusal: Refusal,
    readonly path: Slot['path'],
  ) {}
}

interface Entry {
  name: string;
  /** It stays `undefined` for an empty file input. */
  value: unknown;
}

/** Gathers the files and fields of one upload, within the limits, into what a contract's body is bound from. */
export class UploadForm {
  private readonly entries: Entry[] = [];
  private digits: Digits | undefined;
  private files = 0;
  private textBytes = 0;

  constructor(
    readonly slots: Slots,
    private readonly limits: Required<Limits>,
  ) {}

  /** Takes the next part of a body. */
  open(head: PartHead): PartSink {
    this.countText(head.name.length + (head.filename?.length ?? 0));
    const slot = this.slots.of(head.name);
    const entry = this.add(head.name, undefined);
    return isFileIn(slot, head) ? this.fileSink(entry, slot, head) : this.textSink(entry, slot, head);
  }

  /** Takes a field that another parser has read. */
  addField(name: string, value: unknown): void {
    const entry = this.add(name, value);
    if (typeof value === 'string') this.setText(entry, this.slots.of(name), value, false);
  }

  add(name: string, value: unknown): Entry {
    const entry = { name, value };
    this.entries.push(entry);
    return entry;
  }

  /** Counts a file, and refuses it where the type wants something else. */
  admit({ takes, path }: Slot): void {
    if (++this.files > this.limits.files) throw new Refusal('limit.files', { limit: this.limits.files }, 413);
    // An unknown field cannot be kept, as the app has asked, if its bytes are not.
    const isDropped = takes === 'nothing' && this.slots.variant.unknownFields !== 'keep';
    if (takes !== 'file' && !isDropped) throw new FieldRefusal(new Refusal('upload.unexpected'), path);
  }

  checkSize({ file, path, isSecret }: Slot, { filename }: PartHead, size: number): void {
    const limit = file?.maxBytes ?? this.limits.fileBytes;
    if (size <= limit) return;
    const value = isSecret ? HIDDEN : quote(baseNameOf(filename));
    throw new FieldRefusal(new Refusal('limit.fileBytes', { ...sized(limit), value }, 413), path);
  }

  /** Nests the names as those of any form are. A form holds only text, so each value goes through it as its number. */
  finish(): Parsed {
    const { limits, digits } = this;
    const entries = this.entries.filter(({ value }) => value !== undefined);
    const text = entries.map(({ name }, index) => `${encodeURIComponent(name)}=${index}`).join('&');
    function restore(node: unknown): unknown {
      if (typeof node === 'string') return entries[Number(node)]?.value;
      if (Array.isArray(node)) return node.map(restore);
      if (!isPlainObject(node)) return node;
      return Object.fromEntries(Object.entries(node).map(([key, held]) => [key, restore(held)]));
    }
    const value = restore(parseForm(text, { charset: UTF_8, limits, keyLimit: 'formKeys', dots: true }));
    if (entries.some((entry) => jsonParts.has(entry.value as object))) checkDepth(value, limits);
    return { value, digits };
  }

  private fileSink(entry: Entry, slot: Slot, head: PartHead): PartSink {
    const chunks: Buffer[] = [];
    let size = 0;
    // A file input that was left empty sends a part with neither a name nor a byte.
    let isThere = Boolean(head.filename);
    if (isThere) this.admit(slot);
    return {
      write: (chunk) => {
        if (!isThere) this.admit(slot);
        isThere = true;
        if (slot.takes !== 'file') return;
        size += chunk.length;
        this.checkSize(slot, head, size);
        chunks.push(chunk);
      },
      end: () => {
        // The name of a file that was dropped stays, for binding to strip, reject or find misspelt like any unknown key.
        if (isThere) entry.value = slot.takes === 'file' ? fileOf(chunks.splice(0), head) : '';
      },
    };
  }

  private textSink(entry: Entry, slot: Slot, { contentType }: PartHead): PartSink {
    const chunks: Buffer[] = [];
    return {
      write: (chunk) => {
        this.countText(chunk.length);
        chunks.push(chunk);
      },
      end: () => {
        const [sent, label] = [Buffer.concat(chunks), charsetLabelOf(contentType)];
        const text = blaming(slot, () => {
          const [charset, bytes] = label ? detectCharset(sent, label) : [UTF_8, sent];
          return charset.decode(bytes);
        });
        this.setText(entry, slot, text, mediaOf(contentType) === 'json');
      },
    };
  }

  private setText(entry: Entry, slot: Slot, text: string, isLabelledJson: boolean): void {
    entry.value = text;
    if (!mayBeJson(slot, isLabelledJson) || !/^\s*[[{]/.test(text)) return;
    const { value, digits } = blaming(slot, () => parseJson(text, this.limits, this.digits));
    this.digits = digits;
    jsonParts.add(value as object);
    entry.value = value;
    if (slot.isList && !Array.isArray(value)) entry.name += '[]';
  }

  private countText(bytes: number): void {
    this.textBytes += bytes;
    if (this.textBytes > this.limits.bodyBytes) throw tooLarge(this.limits.bodyBytes);
  }
}

/** Where an object is wanted, text can only be JSON. Elsewhere it may be meant as it is, unless its part says otherwise. */
function mayBeJson({ takes, isList, isTransformed }: Slot, isLabelled: boolean): boolean {
  if (takes === 'object') return isLabelled || !isTransformed;
  return isLabelled && (takes === 'anything' || (takes === 'text' && isList === true));
}

function isFileIn({ takes }: Slot, head: PartHead): boolean {
  if (takes === 'file') return isFilePart(head) || essenceOf(head.contentType ?? 'text/plain') !== 'text/plain';
  // FormData can give a part a type only by making a Blob of it, which it then names so.
  const isJson =
    mediaOf(head.contentType) === 'json' && (takes === 'object' || (takes !== 'nothing' && head.filename === 'blob'));
  return isFilePart(head) && !isJson;
}

export function fileOf(chunks: Buffer[], { filename, contentType = '' }: Omit<PartHead, 'name'>): File {
  return new File(chunks, baseNameOf(filename), { type: essenceOf(contentType) || 'application/octet-stream' });
}

function blaming<T>({ path }: Slot, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new FieldRefusal(error, path) : error;
  }
}
