import { isBytes } from '../base/values';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';

/** Buffer.from skips whatever is not base64, so the text is checked first. Both alphabets and line breaks are taken. */
function decode(raw: unknown, fromText: boolean): Buffer {
  if (isBytes(raw)) return Buffer.from(raw.buffer, raw.byteOffset, raw.byteLength);
  if (typeof raw !== 'string') throw new Refusal('bytes');
  const text = (fromText ? raw.replaceAll(' ', '+') : raw.trim()).replace(/[\r\n]/g, '');
  const body = text.replace(/==?$/, '');
  const isWhole = body.length % 4 !== 1 && (body === text || text.length % 4 === 0);
  if (!isWhole || /[^\w+/-]/.test(body)) throw new Refusal('bytes');
  return Buffer.from(body, 'base64');
}

/** BSON's Binary has filled its buffer up to a position. */
function bytesOf(value: unknown): unknown {
  const { buffer, position } = value as { buffer?: unknown; position?: unknown };
  return isBytes(buffer) && typeof position === 'number' ? buffer.subarray(0, position) : value;
}

export const bytesKind: Kind = {
  read: (raw, { fromText }) => decode(raw, fromText),
  write: (value) => decode(bytesOf(value), false).toString('base64'),
  isBinary: true,
  holds: 'bytes',
  schema: () => ({ type: 'string', contentEncoding: 'base64' }),
};

function toBuffer(raw: unknown): Buffer {
  if (typeof raw === 'string') return Buffer.from(raw);
  if (isBytes(raw)) return Buffer.from(raw);
  const { type, data } = raw as { type?: unknown; data?: unknown };
  if (type === 'Buffer' && Array.isArray(data) && data.every((byte) => typeof byte === 'number'))
    return Buffer.from(data);
  throw new Refusal('string');
}

/** `@Type(() => Buffer)`, as class-transformer has it: text is UTF-8, and a Buffer is written by its own `toJSON`. */
export const bufferKind: Kind = {
  read: toBuffer,
  write: (value) => toBuffer(value).toJSON(),
  schema: () => ({}),
  keepsBlank: true,
  holds: 'other',
  isBinary: true,
};
