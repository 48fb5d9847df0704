import { Readable } from 'node:stream';
import { ApiError, reply, route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

onBothVersions('a download', ({ serve }) => {
  async function download(handler, contract = { returns: Blob }, method = 'GET') {
    const warnings = [];
    const { send, reported } = await serve({ onWarning: (warning) => warnings.push(warning) }, (app) =>
      app.get('/', route(contract, handler)),
    );
    return { ...(await send(method, '/')), reported, warnings };
  }

  test.for([
    ['a Blob', () => new Blob(['bytes'])],
    ['a Buffer', () => Buffer.from('bytes')],
    ['an ArrayBuffer', () => new TextEncoder().encode('bytes').buffer],
    ['a Node stream', () => Readable.from([Buffer.from('bytes')])],
    ['a web stream', () => new Blob(['bytes']).stream()],
    ['a reply', () => reply(Buffer.from('bytes'))],
  ])('may be %s', async ([, handler]) => {
    expect(await download(handler)).toMatchObject({
      status: 200,
      text: 'bytes',
      headers: { 'content-type': 'application/octet-stream', 'x-content-type-options': 'nosniff' },
      warnings: [],
    });
  });

  test('a File gives its name in any script, its type and its length', async () => {
    for (const method of ['GET', 'HEAD']) {
      const file = new File(['é'], '报告 "1".bin', { type: 'application/pdf' });
      const { headers } = await download(() => file, { returns: File }, method);
      expect([headers['content-type'], headers['content-length']]).toEqual(['application/pdf', '2']);
      expect(headers['content-disposition']).toMatch(
        /^attachment; .*filename\*=UTF-8''%E6%8A%A5%E5%91%8A%20%221%22\.bin$/,
      );
    }
  });

  test.for([
    ['Einkäufe.txt', `attachment; filename="Eink_ufe.txt"; filename*=UTF-8''Eink%C3%A4ufe.txt`],
    ['../a\\b.txt', 'attachment; filename="b.txt"'],
    ['5%*\n.txt', `attachment; filename="5_*_.txt"; filename*=UTF-8''5%25%2a%0A.txt`],
    ['', 'attachment'],
  ])('the name %j travels in ASCII', async ([name, expected]) => {
    expect((await download(() => new File(['x'], name))).headers['content-disposition']).toBe(expected);
  });

  test('a File without a type takes that of its ending, and an empty one is sent', async () => {
    const { headers, status, text } = await download(() => new File([], 'a.png'));
    expect([status, text, headers['content-type']]).toEqual([200, '', 'image/png']);
  });

  test("a File's type is sent as it is, since only its maker knows the charset", async () => {
    for (const type of ['text/plain', 'text/plain; charset=utf-8'])
      expect((await download(() => new File(['x'], 'a.txt', { type }))).headers['content-type']).toBe(type);
  });

  test.for([Buffer, Uint8Array, ArrayBuffer])('returns of another class of bytes names Blob: %#', async (returns) => {
    const { warnings } = await download(() => Buffer.from('x'), { returns });
    expect(warnings[0].message).toContain('write returns: Blob');
  });

  test("the handler's headers come first", async () => {
    const { headers } = await download((_req, res) => {
      res.set({ 'Content-Disposition': 'inline', 'Content-Type': 'image/png' });
      return new File(['x'], 'a.txt', { type: 'text/plain' });
    });
    expect([headers['content-disposition'], headers['content-type']]).toEqual(['inline', 'image/png']);
  });

  test('may be one status among others', async () => {
    const contract = { returns: { job: Number }, status: 202, responses: { 200: Blob } };
    expect(await download(() => reply(Buffer.from('done'), { status: 200 }), contract)).toMatchObject({
      status: 200,
      text: 'done',
    });
    expect(await download(() => ({ job: 1, secret: 2 }), contract)).toMatchObject({ status: 202, data: { job: 1 } });
  });

  test.for([409, 202])('a reply with %i is JSON, though the handler has named the file', async (status) => {
    const answer = (_, res) => res.attachment('a.pdf') && reply({ id: 1 }, { status });
    const { data, headers } = await download(answer, { returns: Blob, responses: { [status]: { id: Number } } });
    expect([data, headers['content-disposition']]).toEqual([{ id: 1 }, undefined]);
  });

  test('a name that is too long for a header is cut, and keeps its ending', async () => {
    const { headers } = await download(() => new File(['a'], `${'履'.repeat(2000)}.pdf`));
    expect(headers['content-disposition']).toContain(`filename="${'_'.repeat(251)}.pdf"`);
  });

  test('fails in JSON, without the headers of the file', async () => {
    const missing = await download(() => Promise.reject(new ApiError(404, 'No photo', { data: { id: 1 } })));
    expect(missing).toMatchObject({ status: 404, data: { id: 1 } });
    const broken = Object.assign(new File(['12345'], 'a.png'), {
      stream: () => new ReadableStream({ pull: (controller) => controller.error(new Error('disk')) }),
    });
    const { status, json, headers } = await download(() => broken);
    expect([status, json.code, headers['content-disposition']]).toEqual([500, 500, undefined]);
  });

  test.for([[{ secret: 'x' }], [null], ['text']])('%o is no download, and does not leave', async ([data]) => {
    const { status, text, reported } = await download(() => data);
    expect([status, text]).toEqual([500, expect.not.stringContaining('secret')]);
    expect(reported[0].message).toContain('Return a Blob, a File, a Buffer or a stream');
  });
});
