import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { readMultipart } from '../../src/body/multipart';
import { Refusal } from '../../src/messages/refusal';
import { bodyOf, head, MULTIPART } from '../support/uploads';

const CONTENTS = ['one\r\n--edg\r\r\n-', '', '\r\n', 'x--edge', 'é\r'];
const BODY = bodyOf(...CONTENTS.map((content, index) => [head(`name="${index}"`), content]));

async function partsIn(chunks) {
  const parts = [];
  function open() {
    const own = parts[parts.push([]) - 1];
    return { write: (chunk) => own.push(chunk), end() {} };
  }
  const bounds = { maxParts: 10, maxBytes: 1000, tooLarge: new Refusal('limit.uploadBytes') };
  await readMultipart(Readable.from(chunks), { contentType: MULTIPART['content-type'], ...bounds, open });
  return parts.map((part) => Buffer.concat(part).toString());
}

async function* slowly(chunks) {
  for (const chunk of chunks) yield await nextTurn(chunk);
}

test('the parts are the same wherever the network splits the body', async () => {
  for (let size = 1; size < BODY.length; size++) {
    const even = Array.from({ length: Math.ceil(BODY.length / size) }, (_, at) =>
      BODY.subarray(at * size, (at + 1) * size),
    );
    for (const chunks of [even, slowly(even), [BODY.subarray(0, size), BODY.subarray(size)]])
      expect(await partsIn(chunks), `at ${size}`).toEqual(CONTENTS);
  }
});

test('a body that is cut off anywhere before its last mark is refused', async () => {
  for (let length = 1; length < BODY.length - 2; length++)
    await expect(partsIn([BODY.subarray(0, length)]), `at ${length}`).rejects.toMatchObject({ key: 'multipart' });
});

test('text before and after the parts is passed over, and a form may have none', async () => {
  expect(await partsIn(slowly([Buffer.from('before\r\n'), BODY, Buffer.from('after')]))).toEqual(CONTENTS);
  expect(await partsIn([bodyOf()])).toEqual([]);
});
