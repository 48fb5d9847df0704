import { AsFile, route } from 'express-advice';
import multer from 'multer';
import { expect, test, vi } from 'vitest';
import { onBothVersions } from '../support/http';
import { begin, bodyOf, dto, file, formOf, head, MULTIPART } from '../support/uploads';

const Post = dto({ cover: [AsFile()] });
const COVER = head('name="cover"; filename="a.txt"');

onBothVersions("multer's errors", ({ serve }) => {
  const behind = (middleware, after = (error, _req, _res, next) => next(error)) =>
    serve({ locales: ['en', 'de'] }, (app) =>
      app.post(
        '/',
        middleware,
        route({ body: Post }, () => 1),
        after,
      ),
    );

  test.each([
    ['cut off', `${COVER}abc`, MULTIPART, 400, /not valid multipart/],
    ['without parts', 'abc', MULTIPART, 400, /not valid multipart/],
    ['with a broken header', bodyOf(['--edge\r\nno colon\r\n\r\n', 'x']), MULTIPART, 400, /not valid multipart/],
    ['without a boundary', 'abc', { 'content-type': 'multipart/form-data' }, 415, /names no boundary/],
    ['of another multipart type', 'abc', { 'content-type': 'multipart/mixed; boundary=edge' }, 415, /cannot be read/],
  ])("a form %s is the client's fault", async (_, body, headers, status, message) => {
    const { post, reported } = await behind(multer().any());
    const answer = await post('/', body, headers);
    expect([answer.status, answer.json.message, reported]).toEqual([status, expect.stringMatching(message), []]);
  });

  test('a client that leaves is not reported', async () => {
    const fileFilter = vi.fn((_req, _file, done) => done(null, true));
    const passed = vi.fn();
    const { port, reported } = await behind(multer({ fileFilter }).any(), (error, _req, _res, next) => {
      next(error);
      setImmediate(passed);
    });
    const { req } = begin(port, `${COVER}abc`);
    await expect.poll(() => fileFilter).toHaveBeenCalled();
    req.destroy();
    await expect.poll(() => passed).toHaveBeenCalled();
    expect(reported).toEqual([]);
  });

  test.each([
    [{ fileSize: 2 }, 'cover', 413, 'cover: Der Inhalt ist zu groß'],
    [{ files: 0 }, 'cover', 413, 'Das Formular enthält zu viele Dateien oder Felder'],
    [{ fieldNameSize: 2 }, 'cover', 413, 'Im Formular ist der Name eines Feldes leer, zu lang oder ungültig'],
    [{}, 'other', 400, 'other: Hier sind keine oder weniger Dateien erlaubt'],
  ])('a refusal under %j of %s is translated', async (limits, name, status, message) => {
    const { post } = await behind(multer({ limits }).single('cover'));
    const [body, headers] = await formOf([name, file('abc')]);
    const answer = await post('/', body, { ...headers, 'accept-language': 'de' });
    expect([answer.status, answer.json.message]).toEqual([status, message]);
  });

  test("the app's own errors stay hidden, even with the text of one of busboy's", async () => {
    const failing = (text) => (_req, _res, next) => next(new Error(text));
    for (const middleware of [
      multer({ fileFilter: failing('The disk is full') }).any(),
      failing('Unexpected end of form'),
      failing('Multipart: Boundary not found'),
    ]) {
      const { post, reported } = await behind(middleware);
      expect([(await post('/', bodyOf([COVER, 'x']), MULTIPART)).status, reported.length]).toEqual([500, 1]);
    }
  });

  test("the app's error handler gets multer's own error", async () => {
    const { post } = await behind(multer().single('other'), (error, _req, res, _next) =>
      res.status(418).send(`${error instanceof multer.MulterError} ${error.code}`),
    );
    expect((await post('/', bodyOf([COVER, 'x']), MULTIPART)).text).toBe('true LIMIT_UNEXPECTED_FILE');
  });
});
