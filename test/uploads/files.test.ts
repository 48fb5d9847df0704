import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { ArrayMaxSize, IsArray, IsInt, IsObject, IsOptional, ValidateNested } from 'class-validator';
import {
  ApiError,
  AsBoolean,
  AsFile,
  AsInt,
  AsJson,
  AsLong,
  AsMap,
  AsObject,
  AsString,
  createMapper,
  Describe,
  OmitType,
  PartialType,
  PickType,
  route,
} from 'express-advice';
import { expect, test, vi } from 'vitest';
import { onBothVersions } from '../support/http';
import { begin, bodyOf, dto, file, formOf, head, MULTIPART, shown } from '../support/uploads';

const Photo = dto({ photo: [AsFile()] });
const Profile = dto({
  name: [AsString()],
  photo: [AsFile({ maxBytes: '1kb', types: ['image/*', 'application/PDF'] }), IsOptional()],
});
const Album = dto({ photos: [AsFile({ each: true }), ArrayMaxSize(3)] });
const Address = dto({ zip: [IsInt()], id: [AsLong(), IsOptional()] });
const child = (type) => [Type(() => type), ValidateNested(), IsOptional()];
const png = (content = 'PNG') => file(content, 'me.png', 'image/png');
const PHOTO = head('name="photo"; filename="a.txt"');

onBothVersions('@AsFile', ({ serve, express }) => {
  async function taking(body, { options = {}, contract = {}, before = [] } = {}) {
    const handler = vi.fn((req) => shown(req.body));
    const warnings = [];
    const client = await serve({ onWarning: ({ message }) => warnings.push(message), ...options }, (app) =>
      app.post(
        '/',
        ...before,
        route({ body, ...contract }, (req) => handler(req)),
      ),
    );
    const upload = async (...pairs) => client.post('/', ...(await formOf(...pairs)));
    return { ...client, handler, warnings, upload, raw: (...parts) => client.post('/', bodyOf(...parts), MULTIPART) };
  }

  test('files and fields are bound together, and text is converted as in a form', async () => {
    const Scan = dto({ title: [AsString()], scan: [AsFile()] });
    const { upload } = await taking(
      dto({
        age: [IsInt()],
        on: [AsBoolean()],
        ids: [AsInt({ each: true })],
        photo: [AsFile(), Expose({ name: 'pic' })],
        docs: [...child(Scan), IsArray()],
        byLanguage: [AsFile(), AsMap()],
      }),
    );
    const { data } = await upload(
      ['age', '7'],
      ['pic', png()],
      ['on', 'true'],
      ['ids', '1'],
      ['ids', '2'],
      ['docs[0][title]', 'Ü & 100%'],
      ['docs[0].scan', file('one')],
      ['byLanguage[de]', file('zwei')],
    );
    expect(data).toEqual({
      age: 7,
      on: true,
      ids: [1, 2],
      photo: 'me.png|image/png|PNG',
      docs: [{ title: 'Ü & 100%', scan: 'a.txt|text/plain|one' }],
      byLanguage: { de: 'a.txt|text/plain|zwei' },
    });
  });

  test('every byte of a large file arrives', async () => {
    const bytes = Buffer.alloc(5_000_000, '\r\n--\0\xff\r\n--edg', 'latin1');
    const { raw, handler } = await taking(Photo);
    handler.mockImplementation(async ({ body }) => bytes.equals(Buffer.from(await body.photo.arrayBuffer())));
    expect((await raw([PHOTO, bytes])).data).toBe(true);
  });

  test('a list is one file or many, in their order, and its rules hold', async () => {
    const { upload } = await taking(Album);
    const contents = async (...names) => {
      const { data, issues } = await upload(['x', ''], ...names.map((name, index) => [name, file(`${index}`)]));
      return data?.photos.map((photo) => photo.at(-1)).join('') ?? issues;
    };
    expect(await contents('photos')).toBe('0');
    expect(await contents('photos', 'photos', 'photos')).toBe('012');
    expect(await contents('photos[]', 'photos[]')).toBe('01');
    expect(await contents('photos[1]', 'photos[0]')).toBe('10');
    expect(await contents(...Array(4).fill('photos'))).toEqual(['photos arrayMaxSize']);
    expect(await contents()).toEqual(['photos required']);
  });

  test('a child may be a part of JSON, which is read as JSON is', async () => {
    const { upload, raw } = await taking(
      dto({
        photo: [AsFile(), IsOptional()],
        home: [...child(Address), IsObject()],
        past: [...child(Address), IsArray()],
        free: [IsOptional()],
        text: [AsJson(), IsOptional()],
        own: [Transform(({ value }) => value && JSON.parse(value)), IsOptional()],
      }),
    );
    const blob = (text) => new Blob([text], { type: 'application/json' });
    const json = '{"zip":1,"id":9007199254740993}';
    const bound = { zip: 1, id: '9007199254740993' };
    for (const part of [json, blob(json), file(json, 'home.json', 'application/json')])
      expect((await upload(['home', part])).data).toEqual({ home: bound });
    expect((await raw([head('name="home"', 'Content-Type: application/json'), json])).data).toEqual({ home: bound });
    expect((await upload(['past', json])).data).toEqual({ past: [bound] });
    expect((await upload(['past', json], ['past', '{"zip":2}'])).data).toEqual({ past: [bound, { zip: 2 }] });
    expect((await upload(['past', `[${json}]`])).data).toEqual({ past: [bound] });
    expect((await upload(['free', '[1]'], ['text', blob('[2]')], ['own', blob('[3]')])).data).toEqual({
      free: '[1]',
      text: [2],
      own: [3],
    });
    expect((await upload(['free', blob('[1]')])).data).toEqual({ free: [1] });
    expect((await upload(['home', '{"zip":"1"}'], ['past', '{"zip":"1"}'])).issues).toEqual([
      'home.zip isInt',
      'past[0].zip isInt',
    ]);
    const broken = await upload(['home', '{"zip":1,}']);
    expect([broken.issues, broken.json.message]).toEqual([
      ['home json'],
      expect.stringMatching(/^home is not valid JSON.*trailing comma/),
    ]);
  });

  test('a dotted path keeps a key out of a part of JSON', async () => {
    const { upload } = await taking(
      dto({ photo: [AsFile(), IsOptional()], home: child(Address), 'home.id': [Exclude()] }),
    );
    expect((await upload(['home', '{"zip":1,"id":2}'])).data).toEqual({ home: { zip: 1 } });
  });

  test.each([
    ['filename="简历 Ж é 😀.txt"', '简历 Ж é 😀.txt'],
    [`filename="x.txt"; filename*=UTF-8''%E7%AE%80.txt`, '简.txt'],
    [`filename*=iso-8859-1''%E9.txt; filename=x.txt`, 'é.txt'],
    ['filename="../../up/a.txt"', 'a.txt'],
    ['filename="C:\\Users\\me\\a.txt"', 'a.txt'],
    [`filename*=UTF-8''..%2F..%5Ca%00.txt`, 'a.txt'],
    ['filename=".."', ''],
    ['filename="a%22b%0D%0A; 50%25.txt"', 'a"b; 50%25.txt'],
    ['filename="a\\"b\\".txt"', 'a"b".txt'],
  ])('%s is named %j', async (parameter, name) => {
    const { raw } = await taking(Photo);
    expect((await raw([head(`name=photo; ${parameter}`), 'x'])).data.photo).toBe(`${name}|application/octet-stream|x`);
  });

  test('text is read in the charset that its part names, and bad bytes are refused', async () => {
    const { raw } = await taking(Profile);
    const latin = Buffer.from('é', 'latin1');
    expect((await raw([head('name="name"', 'Content-Type: text/plain; charset=ISO-8859-1'), latin])).data).toEqual({
      name: 'é',
    });
    expect((await raw([head('name="name"'), latin])).issues).toEqual(['name charset']);
  });

  test('an empty file input is absent, and a named file without bytes is not', async () => {
    const empty = [head('name="photo"; filename=""', 'Content-Type: application/octet-stream'), ''];
    const { raw, upload } = await taking(Photo, { options: { limits: { files: 1 } } });
    expect((await raw(empty)).issues).toEqual(['photo required']);
    expect((await upload(['photo', new File([], '')])).issues).toEqual(['photo required']);
    expect((await raw(empty, [PHOTO, ''], empty)).data).toEqual({ photo: 'a.txt|application/octet-stream|' });
    expect((await (await taking(PartialType(Photo))).raw(empty)).data).toEqual({});
  });

  test('the wrong sort of part is refused, with its field', async () => {
    const { upload } = await taking(Profile);
    const refusal = async (...pairs) => {
      const { status, issues, json } = await upload(['name', 'Al'], ...pairs);
      return `${status} ${issues}: ${json.message}`;
    };
    expect(await refusal(['photo', 'me.png'])).toBe(
      '400 photo upload: photo must be a file, sent in a multipart/form-data body',
    );
    expect(await refusal(['name', png()])).toBe('400 name upload: name does not take a file');
    expect(await refusal(['photo[x]', png()])).toBe('400 photo.x upload: photo.x does not take a file');
    expect(await refusal(['photo', png()], ['photo', png()])).toMatch(/^400 photo repeated/);
    expect(await refusal(['photo]', png()])).toMatch(/^400 upload/);
    expect(await refusal(['Photo', png()])).toMatch(/^400 photo misspelled/);
    expect(await refusal(['photo', file('x')])).toBe(
      '400 photo upload: photo must be a file of the type image/* or application/pdf, but "a.txt" is of the type "text/plain"',
    );
    expect((await upload(['name', 'Al'], ['photo', file('x', 'a.pdf', 'application/pdf')])).status).toBe(200);
  });

  test('a file under an unknown or hidden name goes by unknownFields, and is not held', async () => {
    const body = dto({ photo: [AsFile()], hidden: [AsFile(), Exclude()] });
    const send = async (unknownFields, name) =>
      (await taking(body, { options: { unknownFields, limits: { fileBytes: 5 } } })).upload(
        ['photo', png()],
        [name, file('longer than a file that is held')],
      );
    for (const name of ['other', 'hidden']) {
      expect((await send('strip', name)).data).toEqual({ photo: 'me.png|image/png|PNG' });
      expect((await send('reject', name)).issues).toEqual([`${name} unknownField`]);
      expect((await send('keep', name)).issues).toEqual([`${name} upload`]);
    }
  });

  test('each limit holds to the byte', async () => {
    const { upload } = await taking(Profile);
    expect((await upload(['name', 'Al'], ['photo', png('x'.repeat(1024))])).status).toBe(200);
    const { status, json } = await upload(['name', 'Al'], ['photo', png('x'.repeat(1025))]);
    expect([status, json.errors]).toEqual([
      413,
      [
        {
          in: 'body',
          path: 'photo',
          code: 'limit',
          message: 'photo takes files of up to 1 kB, but "me.png" is larger',
        },
      ],
    ]);
    const { length } = bodyOf([PHOTO, 'abc']);
    const { raw } = await taking(Photo, { options: { limits: { uploadBytes: length } } });
    expect([(await raw([PHOTO, 'abc'])).status, (await raw([PHOTO, 'abcd'])).status]).toEqual([200, 413]);
  });

  const some = 'x'.repeat(3000);
  test.each([
    [{ fileBytes: '2kb' }, PHOTO + some, 413, 'photo takes files of up to 2 kB, but "a.txt" is larger'],
    [{ uploadBytes: '2kb' }, head('name="other"; filename="a"') + some, 413, 'The upload is larger than 2 kB'],
    [{ bodyBytes: '2kb' }, head('name="text"') + some, 413, 'limits.bodyBytes'],
    [{ files: 2 }, `${PHOTO}x\r\n`.repeat(3), 413, 'more than 2 files'],
    [{ formKeys: 2 }, `${head('name="a"')}x\r\n`.repeat(3), 400, 'limits.formKeys'],
  ])('%j is enforced before the body has ended', async (limits, start, status, message) => {
    const { port, handler } = await taking(Photo, { options: { limits } });
    const { req, answer } = begin(port, start);
    expect(await answer()).toMatchObject({ status, json: { message: expect.stringContaining(message) } });
    expect(handler).not.toHaveBeenCalled();
    req.destroy();
  });

  test('a client that sends all before it reads gets its refusal', async () => {
    const { url } = await taking(Profile);
    const body = new FormData();
    body.append('photo', png(Buffer.alloc(20_000_000)));
    expect((await fetch(url, { method: 'POST', body })).status).toBe(413);
  });

  test('a malformed body is refused', async () => {
    const { post, handler, reported } = await taking(Photo);
    const whole = bodyOf([PHOTO, 'abc']).toString();
    for (const body of [
      whole.slice(0, -14),
      whole.slice(0, -4),
      whole.slice(0, 30),
      '{}',
      whole.replace('form-data', 'inline'),
      whole.replace('name="photo";', ''),
      `--edge\r\nnonsense\r\n${whole}`,
      whole.replace('\r\n\r\n', '\r\nContent-Transfer-Encoding: base64\r\n\r\n'),
    ])
      expect((await post('/', body, MULTIPART)).issues, body).toEqual(['multipart']);
    expect((await post('/', whole, { 'content-type': 'multipart/form-data' })).json.message).toMatch(
      /names no boundary/,
    );
    const other = await post('/', 'PNG', { 'content-type': 'image/png' });
    expect([other.status, other.json.message]).toEqual([415, expect.stringContaining('multipart/form-data')]);
    expect((await post('/', bodyOf([head(`name="a${'[a]'.repeat(70)}"`), 'x']), MULTIPART)).json.message).toMatch(
      /limits.depth/,
    );
    expect([handler.mock.calls, reported]).toEqual([[], []]);
  });

  test('a client that leaves reaches no handler, and is not reported', async () => {
    const { promise, resolve } = deferred();
    const arrived = deferred();
    const before = [(_req, _res, next) => void [next(), arrived.resolve()]];
    const { port, handler, reported } = await taking(Photo, { before, options: { use: [{ handleError: resolve }] } });
    const { req } = begin(port, `${PHOTO}abc`);
    await arrived.promise;
    req.destroy();
    expect([(await promise).type, handler.mock.calls, reported]).toEqual(['request.aborted', [], []]);
  });

  test('nothing is read before the middleware in front of the route has let it pass', async () => {
    const before = [(req, _res, next) => next(new ApiError(401, `Read: ${req.readableDidRead}`))];
    expect((await (await taking(Photo, { before })).upload(['photo', png()])).json.message).toBe('Read: false');
  });

  test('a contract without a file still refuses multipart', async () => {
    expect((await (await taking({ name: String })).upload(['name', 'Al'])).status).toBe(415);
  });

  test('JSON is taken where the file is optional, and cannot pose as one', async () => {
    const { post } = await taking(Profile);
    expect((await post('/', { name: 'Al' })).data).toEqual({ name: 'Al' });
    expect((await post('/', { name: 'Al', photo: { name: 'a', size: 1, type: 'image/png' } })).issues).toEqual([
      'photo upload',
    ]);
    expect((await (await taking(Photo)).post('/', {})).issues).toEqual(['photo required']);
  });

  test('mapped types keep the file and its rules, or drop it', async () => {
    for (const type of [PartialType(Profile), PickType(Profile, ['photo'])]) {
      const { upload } = await taking(type);
      expect((await upload(['photo', png()])).data).toEqual({ photo: 'me.png|image/png|PNG' });
      expect((await upload(['photo', png(some)])).status).toBe(413);
    }
    expect((await (await taking(OmitType(Profile, ['photo']))).upload(['name', 'Al'])).status).toBe(415);
  });

  test('a file is bound in the subtype and the view that have it', async () => {
    const subTypes = [
      { name: 'photo', value: Photo },
      { name: 'profile', value: Profile },
    ];
    const body = dto({
      item: [Type(() => Object, { discriminator: { property: 'is', subTypes } }), IsOptional()],
      seal: [AsFile(), IsOptional(), Expose({ groups: ['admin'] })],
    });
    const { upload, post } = await taking(body, { contract: { view: (req) => req.get('x-view') } });
    const item = (is) => upload(['item[photo]', png(some)], ['item[name]', 'Al'], ['item[is]', is]);
    expect([(await item('photo')).status, (await item('profile')).issues]).toEqual([200, ['item.photo limit']]);
    const [bytes, headers] = await formOf(['seal', png()]);
    expect((await post('/', bytes, headers)).data).toEqual({});
    expect((await post('/', bytes, { ...headers, 'x-view': 'admin' })).data).toEqual({ seal: 'me.png|image/png|PNG' });
  });

  test('a file is not written to a response', async () => {
    for (const contract of [{}, { returns: Profile }]) {
      const { upload, handler } = await taking(Profile, { contract });
      handler.mockImplementation(({ body }) => body);
      expect((await upload(['name', 'Al'], ['photo', png()])).data).toEqual({ name: 'Al' });
    }
  });

  test('a list of files is left out of a response too', async () => {
    const { upload, handler } = await taking(Album, { contract: { returns: Album } });
    handler.mockImplementation(({ body }) => body);
    expect((await upload(['photos', png()])).data).toEqual({});
  });

  test('a refusal while reading calls the field by its title', async () => {
    const Scan = dto({ scan: [AsFile({ maxBytes: 3 }), Describe('scan')] });
    const body = dto({
      docs: [AsObject(() => Scan, { each: true }), Describe('Papers')],
      home: [AsObject(() => Address)],
    });
    const { upload } = await taking(body, { options: { messages: { en: { scan: 'Copy' } } } });
    expect((await upload(['docs[0][scan]', png()], ['home', '{"zip":1}'])).data).toEqual({
      docs: [{ scan: 'me.png|image/png|PNG' }],
      home: { zip: 1 },
    });
    const { issues, json } = await upload(['docs[0][scan]', png('long')]);
    expect([issues, json.message]).toEqual([
      ['docs[0].scan limit'],
      'Papers #1 › Copy takes files of up to 3 bytes, but "me.png" is larger',
    ]);
  });

  test('verify and beforeBodyRead see the whole body first, and can refuse or change it', async () => {
    const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
    function verify(req, _res, bytes) {
      if (req.get('x-digest') !== digest(bytes)) throw new Error('Not signed');
    }
    const afterBodyRead = vi.fn();
    const use = [{ beforeBodyRead: (bytes) => bytes.toString().replace('abc', 'xyz'), afterBodyRead }];
    const { post, warnings } = await taking(Photo, {
      options: { parser: { verify }, limits: { uploadBytes: 2000 } },
      contract: { use },
    });
    const body = bodyOf([PHOTO, 'abc']);
    expect([(await post('/', body, MULTIPART)).status, afterBodyRead.mock.calls]).toEqual([403, []]);
    expect((await post('/', body, { ...MULTIPART, 'x-digest': digest(body) })).data.photo).toMatch(/xyz$/);
    expect(afterBodyRead.mock.calls.map(([read]) => read)).toEqual([{ photo: expect.any(File) }]);
    expect([(await post('/', bodyOf([PHOTO, some]), MULTIPART)).json.message, warnings]).toEqual([
      expect.stringContaining('The upload is larger'),
      [],
    ]);
  });

  test('the hooks see a body that express.raw() has read before advice()', async () => {
    const use = [{ beforeBodyRead: (bytes) => bytes.toString().replace('abc', 'xyz') }];
    const { post } = await serve(
      { use, onWarning() {} },
      (app) =>
        app.post(
          '/',
          route({ body: Photo }, ({ body }) => body.photo.text()),
        ),
      (app) => app.use(express.raw({ type: '*/*' })),
    );
    expect((await post('/', bodyOf([PHOTO, 'abc']), MULTIPART)).data).toBe('xyz');
  });

  test('a second route() binds the same upload, unless its hook has missed the bytes', async () => {
    const before = [route({ body: Photo })];
    expect((await (await taking(Photo, { before })).upload(['photo', png()])).data).toEqual({
      photo: 'me.png|image/png|PNG',
    });
    const { upload, reported } = await taking(Photo, { before, contract: { use: [{ beforeBodyRead() {} }] } });
    expect([(await upload(['photo', png()])).status, reported[0].message]).toEqual([
      500,
      expect.stringContaining('first route()'),
    ]);
  });

  test('a compressed body, and one that express.raw() has read, are held to the same limits', async () => {
    const options = { limits: { uploadBytes: 2000 } };
    for (const [before, encode, headers] of [
      [[], gzipSync, { 'content-encoding': 'gzip' }],
      [[express.raw({ type: '*/*' })], (bytes) => bytes, {}],
    ]) {
      const { post } = await taking(Photo, { options, before });
      const send = (content) => post('/', encode(bodyOf([PHOTO, content])), { ...MULTIPART, ...headers });
      expect([(await send('abc')).data.photo, (await send(some)).status]).toEqual([expect.stringMatching(/abc$/), 413]);
    }
  });
});

function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

test('a mapper takes a File, by the same rules', async () => {
  const mapper = createMapper();
  const photo = png();
  expect((await mapper.read({ name: 'Al', photo }, Profile)).photo).toBe(photo);
  await expect(mapper.read({ name: 'Al', photo: png('x'.repeat(2000)) }, Profile)).rejects.toThrow(
    'photo takes files of up to 1 kB, but "me.png" is larger',
  );
});

test.each([
  [{ types: ['.png'] }, /types must be a list of media types/],
  [{ types: [] }, /types must be a list of media types/],
  [{ maxBytes: 'big' }, /maxBytes must be a whole number of bytes/],
])('%j is refused at start-up', (options, message) => {
  expect(() => route({ body: dto({ photo: [AsFile(options)] }) })).toThrow(message);
});
