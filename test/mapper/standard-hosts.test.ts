import { createAdaptorServer } from '@hono/node-server';
import { sValidator } from '@hono/standard-validator';
import { createTRPCClient, httpLink } from '@trpc/client';
import { initTRPC } from '@trpc/server';
import { createHTTPServer } from '@trpc/server/adapters/standalone';
import { IsBoolean, IsInt, IsOptional, IsString, Min, ValidateBy } from 'class-validator';
import { AsFile, AsLong, AsObject, createMapper } from 'express-advice';
import { Hono } from 'hono';
import { describe, expect, test } from 'vitest';
import { FORM, listen } from '../support/http';

const mapper = createMapper();

async function isFree(name) {
  if (name === 'down') throw new Error('The database is down');
  return name !== 'taken';
}

class Line {
  @IsInt() @Min(1) qty;
}
class Order {
  @AsLong() id;
  @AsObject(() => Line, { each: true }) lines;

  get next() {
    return String(this.id + 1n);
  }
}
class Account {
  @IsString() @ValidateBy({ name: 'isFree', validator: { validate: isFree } }) name;
}

describe('Hono', () => {
  class Search {
    @IsBoolean() open;
    @IsInt({ each: true }) sizes;
    @AsObject(() => Line) least;
  }
  class Album {
    @AsObject(() => Line) line;
    @AsFile({ each: true, types: ['image/*'] }) @IsOptional() photos;
  }

  function serve() {
    const app = new Hono()
      .post('/orders', sValidator('json', mapper.schema(Order)), (c) => c.json(c.req.valid('json').next))
      .post('/accounts', sValidator('json', mapper.schema(Account)), (c) => c.json(c.req.valid('json')))
      .get(
        '/shops/:shop',
        sValidator('param', mapper.schema({ shop: Number }, { from: 'params' })),
        sValidator('query', mapper.schema(Search, { from: 'query' })),
        sValidator('header', mapper.schema({ 'request-no': Number }, { from: 'headers' })),
        sValidator('cookie', mapper.schema({ dark: Boolean }, { from: 'cookies' })),
        (c) => c.json((['param', 'query', 'header', 'cookie'] as const).map((part) => c.req.valid(part))),
      )
      .post('/albums', sValidator('form', mapper.schema(Album, { from: 'form' })), async (c) => {
        const { line, photos = [] } = c.req.valid('form');
        return c.json([line, await Promise.all(photos.map(async (photo) => [photo.name, await photo.text()]))]);
      })
      .onError((error, c) => c.text(error.message, 500));
    return listen(createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false }));
  }
  const refusalOf = ({ status, json }) => [status, ...json.error.map(({ path }) => path)];

  test('gets an instance from JSON, or the issues', async () => {
    const { post } = await serve();
    expect((await post('/orders', { id: '9007199254740993', lines: [] })).json).toBe('9007199254740994');
    const refused = await post('/orders', '{"id":9007199254740993,"lines":[{"qty":0}]}');
    expect(refusalOf(refused)).toEqual([400, ['id'], ['lines', 0, 'qty']]);
  });

  test('waits for an async rule, and hears of its fault', async () => {
    const { post } = await serve();
    const answers = await Promise.all(['free', 'taken', 'down'].map((name) => post('/accounts', { name })));
    expect([...answers.map(({ status }) => status), answers[2].text]).toEqual([200, 400, 500, 'The database is down']);
  });

  test('gets values from the path, the query, the headers and the cookies', async () => {
    const { get } = await serve();
    const headers = { 'Request-No': '3', cookie: 'dark=true; other=1' };
    expect((await get('/shops/7?open=false&sizes=1&sizes=2&least[qty]=4', headers)).json).toEqual([
      { shop: 7 },
      { open: false, sizes: [1, 2], least: { qty: 4 } },
      { 'request-no': 3 },
      { dark: true },
    ]);
    const refused = await get('/shops/7?open=true&open=false&sizes=1&least.qty=0', headers);
    expect(refusalOf(refused)).toEqual([400, ['open'], ['least', 'qty']]);
  });

  test('gets fields and files from a form', async () => {
    const { url, post } = await serve();
    async function upload(...photos) {
      const body = new FormData();
      body.append('line.qty', '2');
      for (const photo of photos) body.append('photos', photo);
      const response = await fetch(`${url}/albums`, { method: 'POST', body });
      return { status: response.status, json: await response.json() };
    }
    const png = (name) => new File(['png'], name, { type: 'image/png' });
    expect((await upload(png('a.png'))).json).toEqual([{ qty: 2 }, [['a.png', 'png']]]);
    expect((await upload(png('a.png'), png('../b.png'))).json[1].map(([name]) => name)).toEqual(['a.png', 'b.png']);
    expect(refusalOf(await upload(png('a.png'), new File(['a'], 'a.txt')))).toEqual([400, ['photos', 1]]);
    expect((await post('/albums', 'line[qty]=2', FORM)).json).toEqual([{ qty: 2 }, []]);

    const withEmptyInput = [
      '--b\r\nContent-Disposition: form-data; name="line.qty"\r\n\r\n2',
      '--b\r\nContent-Disposition: form-data; name="photos"; filename=""\r\nContent-Type: application/octet-stream\r\n\r\n',
      '--b--\r\n',
    ].join('\r\n');
    const answer = await post('/albums', withEmptyInput, { 'content-type': 'multipart/form-data; boundary=b' });
    expect(answer.json).toEqual([{ qty: 2 }, []]);
  });
});

describe('tRPC', () => {
  const t = initTRPC.create();
  const router = t.router({
    next: t.procedure.input(mapper.schema(Order)).query(({ input }) => input.next),
    open: t.procedure.input(mapper.schema(Account)).mutation(({ input }) => input instanceof Account),
  });
  async function connect() {
    const { url } = await listen(createHTTPServer({ router }));
    return createTRPCClient<typeof router>({ links: [httpLink({ url })] });
  }

  test('gets an instance, or answers BAD_REQUEST', async () => {
    const client = await connect();
    expect(await client.next.query({ id: '9007199254740993', lines: [] })).toBe('9007199254740994');
    await expect(client.next.query({ lines: [] })).rejects.toMatchObject({
      message: 'id is required',
      data: { code: 'BAD_REQUEST' },
    });
  });

  test('waits for an async rule, and takes its fault for bad input', async () => {
    const client = await connect();
    expect(await client.open.mutate({ name: 'free' })).toBe(true);
    await expect(client.open.mutate({ name: 'taken' })).rejects.toMatchObject({ data: { code: 'BAD_REQUEST' } });
    await expect(client.open.mutate({ name: 'down' })).rejects.toMatchObject({
      message: 'The database is down',
      data: { code: 'BAD_REQUEST' },
    });
  });
});
