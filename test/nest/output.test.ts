import 'reflect-metadata';
import { Readable } from 'node:stream';
import {
  Body,
  Controller,
  Get,
  Header,
  HttpCode,
  Param,
  Post,
  Redirect,
  Render,
  Res,
  SerializeOptions,
  Sse,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Exclude, Expose, plainToInstance, Type } from 'class-transformer';
import { Min } from 'class-validator';
import { AsInt, Dict, envelopes, Mask, pageOf, reply, withoutEnvelope } from 'express-advice';
import { Route } from 'express-advice/nest';
import { csv, importOf } from 'express-advice/sheets';
import { map, of } from 'rxjs';
import { expect, test } from 'vitest';
import { serveNest } from '../support/nest';

class User {
  @Expose() name = 'Ann';
  @Mask({ first: 3, last: 4 }) phone = '13812345678';
  @Exclude() password = 'secret';
  @Expose({ groups: ['admin'] }) salary = 5;
  @Dict({ a: 'Active' }) state = 'a';
}
const ROW = { ...new User(), extra: 1 };
const WRITTEN = { name: 'Ann', phone: '138****5678', state: 'a', stateName: 'Active' };

const wrapping = (wrap) => ({ intercept: (_context, next) => next.handle().pipe(map(wrap)) });

@Controller()
class Users {
  @Get('one') async one() {
    return new User();
  }
  @Get('observed') observed() {
    return of(new User());
  }
  @Get('admin') @SerializeOptions({ groups: ['admin'] }) admin() {
    return [new User()];
  }
  @Get('typed') @SerializeOptions({ type: User }) typed() {
    return [ROW];
  }
  @Get('closed') @SerializeOptions({ type: User, excludeExtraneousValues: true }) closed() {
    return ROW;
  }
  @Get('returns') @Route({ returns: User }) returns() {
    return ROW;
  }
  @Get('mapped') @UseInterceptors(wrapping((row) => plainToInstance(User, row))) mapped() {
    return { name: 'Ann' };
  }
  @Get('value/:json') value(@Param('json') json: string) {
    return json === 'none' ? undefined : JSON.parse(json);
  }
}

test('results are masked and labelled, and @SerializeOptions holds', async () => {
  const { get } = await serveNest([Users]);
  for (const path of ['/one', '/observed', '/returns', '/mapped']) expect((await get(path)).json).toEqual(WRITTEN);
  expect((await get('/admin')).json).toEqual([{ ...WRITTEN, salary: 5 }]);
  expect((await get('/typed')).json).toEqual([{ ...WRITTEN, extra: 1 }]);
  expect((await get('/closed')).json).not.toHaveProperty('extra');
});

test('a global interceptor gets written data, and what it adds is written too', async () => {
  const interceptor = wrapping((data) => ({ ...data, by: new User(), at: new Date(0) }));
  const { get } = await serveNest([Users], {}, { setUp: (app) => app.useGlobalInterceptors(interceptor) });
  for (const path of ['/one', '/returns'])
    expect((await get(path)).json).toEqual({ ...WRITTEN, by: WRITTEN, at: '1970-01-01T00:00:00.000Z' });
});

test('null and primitives go into the envelope, or out bare as NestJS sends them', async () => {
  const wrapped = await serveNest([Users], { envelope: envelopes.status });
  const bare = await serveNest([Users]);
  for (const [sent, data, text] of [
    ['null', null, ''],
    ['none', null, ''],
    ['0', 0, '0'],
    ['false', false, 'false'],
    ['%22a%22', 'a', 'a'],
  ]) {
    expect((await wrapped.get(`/value/${sent}`)).json).toEqual({ success: true, code: 200, message: 'OK', data });
    expect((await bare.get(`/value/${sent}`)).text).toBe(text);
  }
});

test('an object that is written as text still leaves as JSON', async () => {
  @Controller()
  class Clock {
    @Get() now() {
      return new Date(0);
    }
  }
  expect((await (await serveNest([Clock])).get('/')).json).toBe('1970-01-01T00:00:00.000Z');
});

test('reply, withoutEnvelope, statuses and responses', async () => {
  class Id {
    @Expose() name: string;
  }
  @Controller()
  class Replies {
    @Post('new') @Route({ responses: { 201: User, 200: Id } }) created() {
      return reply(ROW, { message: 'Saved' });
    }
    @Post('old') @Route({ returns: User, responses: { 200: Id } }) existing() {
      return reply(ROW, { status: 200 });
    }
    @Post('gone') @Route({ responses: { 404: null } }) gone() {
      return reply(ROW, { status: 404 });
    }
    @Post('none') @HttpCode(204) none() {}
    @Post('later') @Route({ status: 202 }) later() {
      return withoutEnvelope({ ok: true });
    }
    @Post('text') @Header('Content-Type', 'text/plain') text() {
      return 'a';
    }
  }
  const { post } = await serveNest([Replies], { envelope: envelopes.status });
  expect((await post('/new')).json).toEqual({ success: true, code: 201, message: 'Saved', data: WRITTEN });
  expect((await post('/old')).json).toEqual({ success: true, code: 200, message: 'OK', data: { name: 'Ann' } });
  expect(await post('/gone')).toMatchObject({ status: 404, data: null });
  expect(await post('/none')).toMatchObject({ status: 204, text: '' });
  expect(await post('/later')).toMatchObject({ status: 202, text: '{"ok":true}' });
  expect((await post('/text')).text).toBe('a');
});

test('beforeBodyWrite sees the entity once, and beforeSend the document', async () => {
  const seen = [];
  const use = [{ beforeBodyWrite: (value) => void seen.push(value), beforeSend: (document) => ({ document }) }];
  const { get } = await serveNest([Users], { use });
  expect((await get('/one')).json).toEqual({ document: WRITTEN });
  expect(seen).toEqual([expect.any(User)]);
});

test('a response field that has only @ApiProperty is sent under returns', async () => {
  class Base {
    @ApiProperty() id: number;
  }
  class Card extends Base {
    @ApiProperty() title: string;
    @Mask({ first: 3, last: 4 }) phone: string;
  }
  @Controller()
  class Cards {
    @Get() @Route({ returns: Card }) one() {
      return { ...ROW, id: 1, title: 't' };
    }
  }
  expect((await (await serveNest([Cards])).get('/')).json).toEqual({ id: 1, title: 't', phone: WRITTEN.phone });
});

test('files, redirects, pages, events and @Res keep working, and hide what is hidden', async () => {
  @Controller()
  class Others {
    @Get('file') file() {
      return new StreamableFile(Readable.from(['abc']), { type: 'text/plain' });
    }
    @Get('away') @Redirect('/a') away() {
      return { url: '/b' };
    }
    @Get('res') res(@Res() res) {
      return res.status(202).json(new User());
    }
    @Get('through') through(@Res({ passthrough: true }) res) {
      res.status(202);
      return new User();
    }
    @Sse('events') events() {
      return of({ id: '1', data: new User() });
    }
    @Get('page') @Render('page') page() {
      return { user: new User(), days: [new Date(0)] };
    }
  }
  class View {
    path = 'page';
    render({ user, days }, done) {
      done(null, JSON.stringify({ user, year: days[0].getUTCFullYear() }));
    }
  }
  const { get } = await serveNest([Others], { envelope: envelopes.status }, { setUp: (app) => app.set('view', View) });
  expect((await get('/file')).text).toBe('abc');
  expect(await get('/away')).toMatchObject({ status: 302, headers: { location: '/b' } });
  for (const path of ['/res', '/through'])
    expect(await get(path)).toMatchObject({ status: 202, json: { data: WRITTEN } });
  expect((await get('/events')).text).toContain(`id: 1\ndata: ${JSON.stringify(WRITTEN)}\n`);
  expect(JSON.parse((await get('/page')).text)).toEqual({ user: WRITTEN, year: 1970 });
});

test('@Route gives pages, streams, sheets, downloads and imports, past an interceptor that wraps', async () => {
  class Line {
    @AsInt() @Min(1) qty: number;
  }
  @Controller()
  class Sheets {
    @Get('page') @Route({ returns: pageOf(Line), envelope: envelopes.ruoyi }) page() {
      return { total: 1, rows: [{ qty: 1, x: 1 }] };
    }
    @Get('rows') @Route({ returns: [Line], formats: [csv()] }) async *rows() {
      yield { qty: 1, x: 1 };
    }
    @Get('file') @Route({ returns: Blob }) file() {
      return new File(['abc'], 'a.txt');
    }
    @Post('rows') @Route({ body: importOf(Line), formats: [csv()] }) async take(@Body() rows) {
      for await (const _batch of rows);
      return rows.summary();
    }
  }
  const plain = await serveNest([Sheets]);
  expect((await plain.get('/page')).json).toMatchObject({ total: 1, rows: [{ qty: 1 }] });
  const summary = await plain.post('/rows', 'qty\n1\n0\n', { 'content-type': 'text/csv' });
  expect(summary.json).toMatchObject({ accepted: 1, rejected: 1 });
  const setUp = (app) => app.useGlobalInterceptors(wrapping((data) => ({ data })));
  for (const { get } of [plain, await serveNest([Sheets], {}, { setUp })]) {
    expect((await get('/rows')).json).toEqual([{ qty: 1 }]);
    expect((await get('/rows?format=csv')).text).toMatch(/qty\r\n1\r\n$/);
    expect(await get('/file')).toMatchObject({
      text: 'abc',
      headers: { 'content-disposition': expect.stringContaining('a.txt') },
    });
  }
});

test('a stream that fails is an error before its first row, and a cut connection after it', async () => {
  @Controller()
  class Failing {
    @Get(':count') @Route({ returns: [Number] }) async *rows(@Param('count') count: number) {
      for (let row = 0; row < count; row++) yield row;
      throw new Error('lost');
    }
  }
  const { get, errors } = await serveNest([Failing]);
  expect((await get('/0')).json).toEqual({ statusCode: 500, message: 'Internal server error' });
  await expect(get('/5000')).rejects.toThrow();
  expect(errors.map(({ message }) => message)).toEqual(['lost', 'lost']);
});

test("@SerializeOptions holds for a handler's result under an error's status", async () => {
  @Controller()
  @SerializeOptions({ excludePrefixes: ['_'] })
  class Refusing {
    @Get('set') set(@Res({ passthrough: true }) res) {
      res.status(409);
      return { id: 1, _token: 'secret' };
    }
    @Get('code') @HttpCode(409) code() {
      return { id: 1, _token: 'secret' };
    }
    @Get('reply') replied() {
      return reply({ id: 1, _token: 'secret' }, { status: 409 });
    }
  }
  const { get } = await serveNest([Refusing]);
  for (const path of ['/set', '/code', '/reply'])
    expect(await get(path)).toMatchObject({ status: 409, text: '{"id":1}' });
});

test('under returns, the class that @ApiProperty names for a child chooses its fields', async () => {
  class Author {
    @ApiProperty() name: string;
    @ApiProperty({ type: () => Author, required: false }) mentor?: object;
  }
  class Article {
    @ApiProperty() author: Author;
    @ApiProperty({ type: [Author] }) readers: Author[];
    @ApiProperty({ type: () => [Author] }) editors: Author[];
  }
  const row = { name: 'a', password: 'secret', mentor: { name: 'b', password: 'secret' } };
  @Controller()
  class Articles {
    @Get() @Route({ returns: Article }) one() {
      return { author: row, readers: [row], editors: [row] };
    }
  }
  const author = { name: 'a', mentor: { name: 'b' } };
  expect((await (await serveNest([Articles])).get('/')).json).toEqual({ author, readers: [author], editors: [author] });
});

test('under returns, an object in a field that TypeScript calls text is reported', async () => {
  class Doc {
    @ApiProperty() owner: string;
  }
  @Controller()
  class Docs {
    @Get() @Route({ returns: Doc }) one() {
      return { owner: { id: 2 } };
    }
  }
  const { get, warnings } = await serveNest([Docs]);
  await get('/');
  expect(warnings).toEqual([expect.stringMatching(/^Doc.owner holds an object but names no class/)]);
});

test('a list of lists, whose class Swagger does not record, is reported unless it has @Type', async () => {
  class Player {
    @ApiProperty() name: string;
  }
  class League {
    @ApiProperty({ type: [[Player]] }) loose: Player[][];
    @ApiProperty({ type: [[Player]] }) @Type(() => Player) typed: Player[][];
  }
  @Controller()
  class Leagues {
    @Get() @Route({ returns: League }) one() {
      return { loose: [[{ name: 'a' }]], typed: [[{ name: 'a', password: 'secret' }]] };
    }
  }
  const { get, warnings } = await serveNest([Leagues]);
  expect((await get('/')).json.typed).toEqual([[{ name: 'a' }]]);
  expect(warnings).toEqual([expect.stringMatching(/^League.loose holds an object but names no class/)]);
});
