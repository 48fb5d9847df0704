import type { Limits } from '../../base/limits';
import { HIDDEN, quote } from '../../base/text';
import { detectCharset, UTF_8 } from '../../body/charset';
import { charsetLabelOf, mediaOf } from '../../body/content';
import type { PartSink } from '../../body/multipart';
import { baseNameOf, isFilePart, type PartHead } from '../../body/part-head';
import { essenceOf } from '../../formats/format';
import type { Digits } from '../../json/digits';
import { type Parsed, parseJson } from '../../json/parse';
import { jsonParts } from '../../json/parts';
import type { Slot, Slots } from '../../mapper/read/slots';
import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';
import { type Entry, FieldRefusal, nestEntries } from './form-entries';
import { tooLarge } from './read-bytes';

/** Gathers the files and fields of one upload, within the limits, into what a contract's body is bound from. */
export class UploadForm {
  private readonly entries: Entry[] = [];
  private digits: Digits | undefined;
  private files = 0;
  private textBytes = 0;

  constructor(
    private readonly slots: Slots,
    private readonly limits: Required<Limits>,
  ) {}

  /** Takes the next part of a body. */
  open(head: PartHead): PartSink {
    return this.sinkFor(this.slots.of(head.name), head);
  }

  /** Takes a part that another parser has stored as a file. `read` tells of its size first, and is not called for one that is not held. */
  async adopt(head: PartHead, read: (checkSize: (size: number) => void) => Promise<Buffer>): Promise<void> {
    const slot = this.slots.of(head.name);
    const sink = this.sinkFor(slot, head);
    if (!isFileIn(slot, head)) sink.write(await read((size) => this.checkText(size)));
    else if (slot.takes === 'file') sink.write(await read((size) => this.checkSize(slot, head, size)));
    sink.end();
  }

  /** Takes a field that another parser has read. */
  addField(name: string, value: unknown): void {
    this.countText(name.length + (typeof value === 'string' ? Buffer.byteLength(value) : 0));
    // multer gives nothing for a charset that it does not know, and replaces bytes that are not UTF-8.
    const isDamaged = value === undefined || (typeof value === 'string' && value.includes('\ufffd'));
    const entry = this.add(
      name,
      this.slots.of(name),
      isDamaged ? new Refusal('charset.bytes', { charset: 'UTF-8' }) : value,
    );
    if (typeof value === 'string' && !isDamaged) this.setText(entry, value, false);
  }

  finish(): Parsed {
    return { value: nestEntries(this.entries, this.limits), digits: this.digits };
  }

  private add(name: string, slot: Slot, value?: unknown): Entry {
    // `photo[]` for a single file is `photo`, so that an issue is about the file and not about a list.
    const isOneFile = slot.takes === 'file' && slot.isField && !slot.isList;
    const entry = { name: isOneFile ? name.replace(/\[\]$/, '') : name, slot, value };
    this.entries.push(entry);
    return entry;
  }

  private sinkFor(slot: Slot, head: PartHead): PartSink {
    this.countText(head.name.length + (head.filename?.length ?? 0));
    const entry = this.add(head.name, slot);
    return isFileIn(slot, head) ? this.fileSink(entry, head) : this.textSink(entry, head);
  }

  /** Counts a file, and settles what stands for it where the type wants none. */
  private admit(entry: Entry): void {
    if (++this.files > this.limits.files) throw new Refusal('limit.files', { limit: this.limits.files }, 413);
    const { takes, path, isField } = entry.slot;
    const { unknownFields, validator } = this.slots.variant;
    if (takes === 'file') return;
    // An unknown field cannot be kept, as the app has asked, if its bytes are not.
    if (takes === 'nothing' && unknownFields !== 'keep') {
      // The name stays, for binding to strip, reject or find misspelt like any unknown key.
      entry.value = '';
      entry.isStripped = unknownFields === 'strip' && !(validator.whitelist && validator.forbidNonWhitelisted);
      return;
    }
    const refusal = new Refusal('upload.unexpected');
    if (!isField) throw new FieldRefusal(refusal, path);
    entry.name = entry.name.replace(/\[\]$/, '');
    entry.value = refusal;
  }

  private checkSize({ file, path, isSecret }: Slot, { filename }: PartHead, size: number): void {
    const limit = file?.maxBytes ?? this.limits.fileBytes;
    if (size <= limit) return;
    const value = isSecret ? HIDDEN : quote(baseNameOf(filename));
    throw new FieldRefusal(new Refusal('limit.fileBytes', { ...sized(limit), value }, 413), path);
  }

  private fileSink(entry: Entry, head: PartHead): PartSink {
    const { slot } = entry;
    const chunks: Buffer[] = [];
    let size = 0;
    // A file input that was left empty sends a part with neither a name nor a byte.
    let isThere = Boolean(head.filename);
    if (isThere) this.admit(entry);
    return {
      write: (chunk) => {
        if (chunk.length === 0) return;
        if (!isThere) this.admit(entry);
        isThere = true;
        if (slot.takes !== 'file') return;
        size += chunk.length;
        this.checkSize(slot, head, size);
        chunks.push(chunk);
      },
      end: () => {
        if (isThere && slot.takes === 'file') entry.value = fileOf(chunks.splice(0), head);
      },
    };
  }

  private textSink(entry: Entry, { contentType }: PartHead): PartSink {
    const chunks: Buffer[] = [];
    return {
      write: (chunk) => {
        this.countText(chunk.length);
        chunks.push(chunk);
      },
      end: () => {
        const [sent, label] = [Buffer.concat(chunks), charsetLabelOf(contentType)];
        const text = blaming(entry.slot, () => {
          const [charset, bytes] = label ? detectCharset(sent, label) : [UTF_8, sent];
          return charset.decode(bytes);
        });
        this.setText(entry, text, mediaOf(contentType) === 'json');
      },
    };
  }

  private setText(entry: Entry, text: string, isLabelledJson: boolean): void {
    const { slot } = entry;
    entry.value = text;
    if (!mayBeJson(slot, isLabelledJson) || !/^\s*[[{]/.test(text)) return;
    const { value, digits } = blaming(slot, () => parseJson(text, this.limits, this.digits));
    this.digits = digits;
    jsonParts.add(value as object);
    entry.value = value;
    if (slot.isList && !Array.isArray(value)) entry.name += '[]';
  }

  private countText(bytes: number): void {
    this.checkText(bytes);
    this.textBytes += bytes;
  }

  private checkText(bytes: number): void {
    if (this.textBytes + bytes > this.limits.bodyBytes) throw tooLarge(this.limits.bodyBytes);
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

function fileOf(chunks: Buffer[], { filename, contentType = '' }: Omit<PartHead, 'name'>): File {
  return new File(chunks, baseNameOf(filename), { type: essenceOf(contentType) || 'application/octet-stream' });
}

function blaming<T>({ path }: Slot, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new FieldRefusal(error, path) : error;
  }
}
