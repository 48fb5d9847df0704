import { isUtf8 } from 'node:buffer';
import { type Charset, UTF_8 } from './charset';

const PIECE_BYTES = 256 * 1024;

/** Where a piece may end without cutting a character in two. */
function endOfPiece(bytes: Buffer, start: number, { isWide }: Charset): number {
  const isHalfAPair = (byte = 0) => byte >= 0xd8 && byte <= 0xdb;
  let end = start + PIECE_BYTES;
  if (isWide) while (end < bytes.length && (isHalfAPair(bytes[end - 1]) || isHalfAPair(bytes[end - 2]))) end += 4;
  // No charset has a byte below the digits inside a longer character.
  else while (end < bytes.length && (bytes[end - 1] as number) >= 0x30) end++;
  return end;
}

/** A file's text as UTF-8, which stays off the heap. It is decoded in pieces, with a pause before each. */
export async function transcode(bytes: Buffer, charset: Charset, pause: () => Promise<void>): Promise<Buffer> {
  if (charset === UTF_8 && isUtf8(bytes)) return bytes;
  const pieces: Buffer[] = [];
  for (let start = 0; start < bytes.length; ) {
    await pause();
    const end = endOfPiece(bytes, start, charset);
    pieces.push(Buffer.from(charset.decode(bytes.subarray(start, end))));
    start = end;
  }
  const whole = Buffer.allocUnsafe(pieces.reduce((sum, { length }) => sum + length, 0));
  let length = 0;
  for (const piece of pieces) {
    await pause();
    length += piece.copy(whole, length);
  }
  return whole;
}
