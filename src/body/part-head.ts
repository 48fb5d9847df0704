import { Refusal } from '../messages/refusal';
import { detectCharset, UTF_8 } from './charset';

/** What the headers of one part of a multipart body say. */
export interface PartHead {
  readonly name: string;
  /** As it was sent, so it may be a path. An empty file input has an empty one. */
  readonly filename: string | undefined;
  readonly contentType: string | undefined;
}

/** Browsers leave a backslash as it is, and other clients escape a quotation mark with it. */
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g;

/** The parameters of a header, by their names in lower case. */
export function parametersOf(header: string): Map<string, string> {
  return new Map(
    Array.from(header.matchAll(PARAMETER), ([, name = '', quoted, bare = '']) => [
      name.toLowerCase(),
      quoted?.replaceAll('\\"', '"') ?? bare.trim(),
    ]),
  );
}

/** Reads headers that are given with one character for each byte. Names that nobody will read need not be valid text. */
export function headOf(headers: Partial<Record<string, string[]>>, ignoresNames = false): PartHead {
  const disposition = headers['content-disposition']?.[0] ?? '';
  const parameters = parametersOf(disposition);
  // Forms have no such encodings, and to pass over one would hand on other bytes than the file's.
  const isEncoded = !/^\s*(?:binary|[78]bit)\s*$/i.test(headers['content-transfer-encoding']?.[0] ?? 'binary');
  const read = (key: string) =>
    ignoresNames ? (parameters.get(`${key}*`) ?? parameters.get(key)) : textOf(parameters, key);
  const name = read('name');
  if (!/^\s*form-data\s*;/i.test(disposition) || name === undefined || isEncoded) throw new Refusal('multipart');
  return { name, filename: read('filename'), contentType: headers['content-type']?.[0] };
}

/** `filename*` names its charset, and counts for more than the `filename` that stands beside it for older servers. */
function textOf(parameters: ReadonlyMap<string, string>, key: string): string | undefined {
  const [, label, escaped] = /^([^']*)'[^']*'(.*)$/s.exec(parameters.get(`${key}*`) ?? '') ?? [];
  if (escaped !== undefined) {
    const [charset, bytes] = detectCharset(bytesOf(escaped, /%([\da-f]{2})/gi), label);
    return charset.decode(bytes);
  }
  const plain = parameters.get(key);
  // These three are all that a browser escapes.
  return plain && UTF_8.decode(bytesOf(plain, /%(22|0D|0A)/g));
}

function bytesOf(text: string, escapes: RegExp): Buffer {
  return Buffer.from(
    text.replace(escapes, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}

/** Whether a part is a file by its headers alone. Some clients give a nameless file no `filename` at all. */
export function isFilePart({ filename, contentType = '' }: PartHead): boolean {
  return filename !== undefined || /^\s*application\/octet-stream/i.test(contentType);
}

/** A file's name without directories and control characters. */
export function baseNameOf(filename = ''): string {
  const name = filename
    .slice(Math.max(filename.lastIndexOf('/'), filename.lastIndexOf('\\')) + 1)
    .replace(/\p{Cc}/gu, '');
  return name === '.' || name === '..' ? '' : name;
}
