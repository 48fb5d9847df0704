import fc from 'fast-check';

/** Good text with a few characters inserted, dropped or replaced. */
export function mutated(texts, alphabet) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...alphabet)), { maxLength: 3 });
  return fc
    .tuple(texts, edits)
    .map(([text, list]) =>
      list.reduce(
        (so, [at, drop, add]) => so.slice(0, at % (so.length + 1)) + add + so.slice((at % (so.length + 1)) + drop),
        text,
      ),
    );
}

/** Each is a place, how many bytes to drop there, and the byte to put in. Most keep the length, and so a zip's offsets. */
export const byteEdits = fc.array(
  fc.tuple(
    fc.noBias(fc.nat(99_999)),
    fc.constantFrom(...Array(12).fill(1), 0, 4, Number.POSITIVE_INFINITY),
    fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255)),
  ),
  { minLength: 1, maxLength: 3 },
);

export function withByteEdits(file, edits) {
  return edits.reduce((bytes, [place, drop, byte]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), Buffer.of(byte), bytes.subarray(at + drop)]);
  }, file);
}
