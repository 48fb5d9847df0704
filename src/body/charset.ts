import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { quote, shorten } from '../base/text';
import { Refusal } from '../messages/refusal';

/** A character set that refuses bytes which are not its own, rather than put U+FFFD in their place. */
export interface Charset {
  decode(bytes: Buffer): string;
  /** ASCII characters take more than one byte, so a form must be decoded before it is split. */
  readonly isWide: boolean;
}

function strictly(name: string, isWide: boolean, decode: (bytes: Buffer) => string | undefined): Charset {
  return {
    isWide,
    decode(bytes) {
      const text = decode(bytes);
      if (text === undefined) throw new Refusal('charset.bytes', { charset: shorten(name) });
      return text;
    },
  };
}

export const UTF_8 = strictly('UTF-8', false, (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined));

function utf16(order: 'le' | 'be'): Charset {
  const decoder = new TextDecoder(`utf-16${order}`, { fatal: true });
  return strictly('UTF-16', true, (bytes) => {
    try {
      return decoder.decode(bytes);
    } catch {
      return undefined;
    }
  });
}

const UTF_16LE = utf16('le');
const UTF_16BE = utf16('be');

/** iconv-lite also knows these, but they are transfer encodings, and a way to hide text from filters. */
const NOT_CHARSETS = /^(?:base64|hex|binary|.*utf7.*|cesu8|internal|.*codec|constructor)$/;

function legacy(label: string, name: string): Charset {
  // As in browsers: whoever says Latin-1 and sends the byte 0x80 means the euro sign.
  const encoding = /^(?:iso88591|latin1|l1)$/.test(name) ? 'windows1252' : name.replace(/^x(?=gbk|sjis|cp)/, '');
  if (NOT_CHARSETS.test(encoding) || !iconv.encodingExists(encoding))
    throw new Refusal('charset', { sent: quote(label) }, 415);
  return strictly(label, /^(?:utf32|ucs4)/.test(encoding), (bytes) => {
    const text = iconv.decode(bytes, encoding);
    // Only a form of Unicode has U+FFFD. Elsewhere iconv-lite maps it to and from a byte that means nothing.
    const isSent = () => /^(?:gb18030|utf32|ucs4)/.test(encoding) && iconv.encode(text, encoding).equals(bytes);
    return text.includes('\ufffd') && !isSent() ? undefined : text;
  });
}

/** The charset of a body and its bytes after any byte-order mark, which counts for more than the label. */
export function detectCharset(bytes: Buffer, label: string | undefined): [Charset, Buffer] {
  const [first, second, third] = bytes;
  const name = label?.toLowerCase().replace(/[^a-z\d]/g, '') ?? '';
  if (name.startsWith('utf32')) return [legacy(label as string, name), bytes];
  if (first === 0xef && second === 0xbb && third === 0xbf) return [UTF_8, bytes.subarray(3)];
  if (first === 0xff && second === 0xfe) return [UTF_16LE, bytes.subarray(2)];
  if (first === 0xfe && second === 0xff) return [UTF_16BE, bytes.subarray(2)];
  // JSON and forms begin with an ASCII character, so a zero byte shows UTF-16 and its order.
  const isUtf16 = /^(?:utf16(?:[lb]e)?|ucs2|unicode)$/.test(name);
  if (isUtf16 || (name === '' && (first === 0) !== (second === 0))) return [first === 0 ? UTF_16BE : UTF_16LE, bytes];
  return [/^(?:|utf8(?:mb4|bom|sig)?|cp65001)$/.test(name) ? UTF_8 : legacy(label as string, name), bytes];
}

/** Why a charset cannot be read, if it cannot. */
export function refusalOfCharset(label: string | undefined): Refusal | undefined {
  try {
    detectCharset(Buffer.alloc(0), label);
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
