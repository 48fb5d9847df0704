import 'reflect-metadata';
import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  Injectable,
  Param,
  ParseEnumPipe,
  ParseIntPipe,
  Post,
  Query,
  Req,
  UploadedFile,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { ApiProperty } from '@nestjs/swagger';
import { Exclude, Type } from 'class-transformer';
import {
  IsEmail,
  IsInt,
  IsOptional,
  IsString,
  Min,
  useContainer,
  Validate,
  ValidatorConstraint,
} from 'class-validator';
import { AsDate, AsFile, AsInt, AsLong, AsObject, envelopes } from 'express-advice';
import { Route } from 'express-advice/nest';
import { expect, onTestFinished, test } from 'vitest';
import { FORM } from '../support/http';
import { serveNest } from '../support/nest';

class Line {
  @IsInt() @Min(1) qty: number;
}
class NewOrder {
  @IsEmail() email: string;
  @AsLong() @IsOptional() ref?: string;
  @AsDate() @IsOptional() due?: Date;
  @AsObject(() => Line, { each: true }) @IsOptional() lines?: Line[];
}
class Paging {
  @AsInt() page = 1;
}
class Search {
  @IsString() @IsOptional() q?: string;
}

@Controller()
class Orders {
  @Post('orders') create(@Body() order: NewOrder, @Req() req) {
    return { isDto: order instanceof NewOrder, isDate: order.due instanceof Date, order, sent: req.body };
  }
  @Post('wrapped') wrapped(@Body('order') order: NewOrder, @Body('copies') copies: number) {
    return { isDto: order instanceof NewOrder, copies };
  }
  @Get('orders') list(@Query() paging: Paging, @Query() search: Search, @Query('open') open: boolean) {
    return { ...paging, ...search, open };
  }
  @Get('orders/:id') one(@Param('id') id: bigint, @Query('n', new DefaultValuePipe(7)) n: number) {
    return { id, type: typeof id, n };
  }
  @Get('parsed/:id') parsed(@Param('id', ParseIntPipe) id: number) {
    return { id };
  }
}

test('a whole body becomes its DTO with every digit, and req.body stays as it came', async () => {
  const { post } = await serveNest([Orders]);
  const { status, json } = await post(
    '/orders',
    '{"email":"a@b.co","ref":9007199254740993,"due":"2024-02-29T00:00:00Z","x":1}',
  );
  expect(status).toBe(201);
  expect(json).toMatchObject({ isDto: true, isDate: true, sent: { x: 1 } });
  expect(json.order).toEqual({ email: 'a@b.co', ref: '9007199254740993', due: '2024-02-29T00:00:00.000Z' });
});

test('invalid input is refused in the words of ValidationPipe', async () => {
  const { post } = await serveNest([Orders], { validatorOptions: { whitelist: true, forbidNonWhitelisted: true } });
  expect((await post('/orders', { email: 'x', lines: [{ qty: 0, odd: 1 }] })).json).toEqual({
    message: ['email must be an email', 'lines.0.property odd should not exist', 'lines.0.qty must not be less than 1'],
    error: 'Bad Request',
    statusCode: 400,
  });
  expect((await post('/orders')).json.message).toEqual(['email must be an email']);
  expect((await post('/orders', '{"a":')).json).toMatchObject({ message: expect.any(String), statusCode: 400 });
});

test('a DTO by key is named without the key for NestJS, and with it in our own envelope', async () => {
  const nest = await serveNest([Orders]);
  expect((await nest.post('/wrapped', { order: { email: 'a@b.co' }, copies: 2 })).json).toEqual({
    isDto: true,
    copies: 2,
  });
  expect((await nest.post('/wrapped', { order: { email: 'x' } })).json.message).toEqual(['email must be an email']);
  expect((await nest.post('/wrapped', {})).json.message).toEqual(['email must be an email']);
  expect((await nest.post('/wrapped', { order: 'x' })).json.message).toEqual(['order must be an object, not "x"']);
  const ours = await serveNest([Orders], { envelope: envelopes.status, invalidStatus: 422 });
  expect(await ours.post('/wrapped', { order: { email: 'x' } })).toMatchObject({
    status: 422,
    issues: ['order.email isEmail'],
  });
});

test('a value of the wrong type is refused in the words of its rules, which repeat no hidden value', async () => {
  class Card {
    @Type(() => Number) @IsInt() month: number;
    @Type(() => Number) year: number;
    @Exclude({ toPlainOnly: true }) @IsString({ message: '$value is no text' }) @Type(() => Line) pin: Line;
  }
  @Controller()
  class Cards {
    @Post() create(@Body() _card: Card) {}
  }
  const card = { month: 'May', year: 'next', pin: 1234 };
  const nest = await serveNest([Cards]);
  expect((await nest.post('/', card)).json.message).toEqual([
    'month must be an integer number',
    '*** is no text',
    'year must be a number, not "next"',
  ]);
  const ours = await serveNest([Cards], { envelope: envelopes.status });
  expect((await ours.post('/', card)).issues).toEqual(['month number', 'year number', 'pin type']);
});

test('keys that lead to a prototype do not reach a field of no type', async () => {
  class Profile {
    @IsOptional() settings: object;
  }
  @Controller()
  class Profiles {
    @Post() create(@Body() profile: Profile) {
      return JSON.stringify(profile);
    }
  }
  const { post } = await serveNest([Profiles]);
  const sent = '{"settings":{"__proto__":{"a":1},"list":[{"constructor":{"prototype":{}},"b":2}]}}';
  expect((await post('/', sent)).text).toBe('{"settings":{"list":[{"b":2}]}}');
});

test('several arguments share one query', async () => {
  const { get } = await serveNest([Orders]);
  expect((await get('/orders?page=3&q=tea&open=false')).json).toEqual({ page: 3, q: 'tea', open: false });
  expect((await get('/orders')).json).toEqual({ page: 1 });
  expect((await get('/orders?open=perhaps')).json.message).toEqual([expect.stringMatching(/^open must be/)]);
});

test('a value by key is converted exactly, before its pipes', async () => {
  const { get } = await serveNest([Orders]);
  expect((await get('/orders/9007199254740993?n=')).json).toEqual({ id: '9007199254740993', type: 'bigint', n: 7 });
  expect((await get('/orders/1?n=x')).status).toBe(400);
  expect((await get('/parsed/x')).json.message).toBe('Validation failed (numeric string is expected)');
});

test('guards come first, and see the request as it came', async () => {
  const seen = [];
  const guard = { canActivate: (context) => seen.push(context.switchToHttp().getRequest().body) === 0 };
  @Controller()
  class Guarded {
    @Post() @UseGuards(guard) create(@Body() _order: NewOrder) {}
  }
  const { post } = await serveNest([Guarded]);
  expect((await post('/', { email: 'x' })).status).toBe(403);
  expect(seen).toEqual([{ email: 'x' }]);
});

test('a form is bound after FileInterceptor, or read for a DTO with @AsFile', async () => {
  class Photo {
    @AsInt() page: number;
    @AsFile() file: File;
  }
  @Controller()
  class Uploads {
    @Post('multer') @UseInterceptors(FileInterceptor('file')) multer(@Body() paging: Paging, @UploadedFile() file) {
      return { page: paging.page, size: file.size };
    }
    @Post('own') own(@Body() photo: Photo) {
      return { page: photo.page, size: photo.file.size };
    }
  }
  const { url } = await serveNest([Uploads]);
  const send = (path, page) => {
    const body = new FormData();
    body.set('file', new File(['abc'], 'a.txt'));
    body.set('page', page);
    return fetch(url + path, { method: 'POST', body });
  };
  for (const path of ['/multer', '/own']) {
    expect(await (await send(path, '2')).json()).toEqual({ page: 2, size: 3 });
    expect((await send(path, 'x')).status).toBe(400);
  }
});

test('a list is checked by a contract, and is reported without one', async () => {
  @Controller()
  class Lists {
    @Post('checked') @Route({ body: [Line] }) checked(@Body() lines: Line[]) {
      return lines.map((line) => line instanceof Line);
    }
    @Post('unchecked') unchecked(@Body() _lines: Line[]) {}
  }
  const { post, warnings } = await serveNest([Lists]);
  expect((await post('/checked', [{ qty: 1 }])).json).toEqual([true]);
  expect((await post('/checked', [{ qty: 0 }])).json.message).toEqual(['0.qty must not be less than 1']);
  expect(warnings).toEqual([
    expect.stringMatching(/^Lists.unchecked: @Body\(\) is not checked.*@Route\({ body: \[Item\] }\)/),
  ]);
});

test('a field that has only @ApiProperty is bound, unless a whitelist drops it', async () => {
  class Note {
    @IsString() title: string;
    @ApiProperty() text: string;
  }
  @Controller()
  class Notes {
    @Post() create(@Body() note: Note) {
      return note;
    }
  }
  const note = { title: 'a', text: 'b' };
  expect((await (await serveNest([Notes])).post('/', note)).json).toEqual(note);
  const strict = await serveNest([Notes], { validatorOptions: { whitelist: true } });
  expect((await strict.post('/', note)).json).toEqual({ title: 'a' });
});

test('a custom validator gets its services through useContainer', async () => {
  @Injectable()
  class Users {
    taken = ['ann'];
  }
  @Injectable()
  @ValidatorConstraint({ async: true })
  class IsFree {
    constructor(private readonly users: Users) {}
    async validate(name) {
      return !this.users.taken.includes(name);
    }
  }
  class SignUp {
    @Validate(IsFree, { message: 'name is taken' }) name: string;
  }
  @Controller()
  class Accounts {
    @Post() create(@Body() _signUp: SignUp) {}
  }
  const { post, app } = await serveNest([Accounts], {}, { providers: [Users, IsFree] });
  useContainer(app, { fallbackOnErrors: true });
  onTestFinished(() => useContainer(undefined));
  expect((await post('/', { name: 'ann' })).json.message).toEqual(['name is taken']);
  expect((await post('/', { name: 'bob' })).status).toBe(201);
});

test('rawBody is the bytes that were sent, and a refused body still has its CORS headers', async () => {
  @Controller()
  class Hooks {
    @Post() receive(@Req() req) {
      return { raw: req.rawBody.toString() };
    }
  }
  const { post } = await serveNest([Hooks], { limits: { bodyBytes: 20 } }, { create: { rawBody: true, cors: true } });
  expect((await post('/', '{ "a" : 1.0 }')).json).toEqual({ raw: '{ "a" : 1.0 }' });
  for (const [body, status] of [
    ['{', 400],
    [{ a: 'x'.repeat(30) }, 413],
  ]) {
    expect(await post('/', body)).toMatchObject({ status, headers: { 'access-control-allow-origin': '*' } });
  }
});

test('with bodyParser: false, bodies are left to the app, and bound once it has read them', async () => {
  @Controller()
  class Raw {
    @Post('raw') async raw(@Req() req) {
      return { text: Buffer.concat(await req.toArray()).toString() };
    }
  }
  const raw = await serveNest([Raw], {}, { create: { bodyParser: false } });
  expect((await raw.post('/raw', '{"a":1}')).json).toEqual({ text: '{"a":1}' });
  const own = await serveNest(
    [Orders],
    {},
    { create: { bodyParser: false }, setUp: (app) => app.useBodyParser('json') },
  );
  expect((await own.post('/orders', { email: 'x' })).json.message).toEqual(['email must be an email']);
});

test('a skipped request is parsed by NestJS, and still checked', async () => {
  const { post } = await serveNest([Orders], { envelope: envelopes.status, skip: () => true });
  expect((await post('/orders', { email: 'a@b.co' })).json.isDto).toBe(true);
  expect((await post('/orders', { email: 'x' })).json.message).toEqual(['email must be an email']);
});

test('a pipe of its own does not take a DTO by key past its rules, but may load a row', async () => {
  class Row {
    @ApiProperty() id: string;
  }
  const parse = { transform: (value) => (typeof value === 'string' ? JSON.parse(value) : value) };
  @Controller()
  class Piped {
    @Post() create(@Body('order', parse) _order: NewOrder) {}
    @Get() find(@Query('row', { transform: (id) => ({ id }) }) row: Row) {
      return row;
    }
    @Get('files/*path') file(@Param('path') path: string) {
      return { path };
    }
  }
  const { get, post } = await serveNest([Piped]);
  for (const order of [5, '"x"', '{"email":"bad"}']) expect((await post('/', { order })).status).toBe(400);
  expect((await post('/', { order: { email: 'a@b.co' } })).status).toBe(201);
  expect((await get('/?row=7')).json).toEqual({ id: '7' });
  expect((await get('/files/a/b')).json).toEqual({ path: 'a,b' });
});

test('no spelling of a key takes a value past a guard to a parameter', async () => {
  class Scoped {
    @IsOptional() @IsString({ each: true }) org?: string[];
  }
  const seen = (req) => req.query.org ?? req.body?.org;
  const guard = { canActivate: (context) => [undefined, 'own'].includes(seen(context.switchToHttp().getRequest())) };
  @Controller()
  @UseGuards(guard)
  class Tenants {
    @Post() list(@Query() query: Scoped, @Body() body: Scoped) {
      return { query, body };
    }
  }
  const { post } = await serveNest([Tenants]);
  expect((await post('/?org=own')).json.query).toEqual({ org: ['own'] });
  for (const text of [
    'org=other',
    'org[]=other',
    'org[0]=other',
    '[org]=other',
    'org.0=other',
    'org=own&org.1=other',
  ]) {
    expect((await post(`/?${text}`)).text).not.toContain('other');
    expect((await post('/', text, FORM)).text).not.toContain('other');
  }
});

test('a path parameter that no pipe makes an object of does not pass for a DTO', async () => {
  @Controller()
  class Mistaken {
    @Get(':id') find(@Param('id') _order: NewOrder) {}
  }
  expect((await (await serveNest([Mistaken])).get('/x')).status).toBe(400);
});

test.for([true, false])('a query that middleware has pinned is bound (writable: %s)', async (writable) => {
  const pin = (req, _res, next) => {
    Object.defineProperty(req, 'query', { value: { ...req.query, q: 'pinned' }, writable });
    next();
  };
  const { get } = await serveNest([Orders], {}, { setUp: (app) => app.use(pin) });
  expect((await get('/orders?page=3&open=false')).json).toEqual({ page: 3, q: 'pinned', open: false });
});

test('ParseEnumPipe gets a number where the enum has numbers', async () => {
  enum Level {
    Low = 1,
  }
  @Controller()
  class Levels {
    @Get(':level') find(@Param('level', new ParseEnumPipe(Level)) level: number) {
      return { level };
    }
  }
  const { get } = await serveNest([Levels]);
  expect([(await get('/1')).json, (await get('/2')).status]).toEqual([{ level: 1 }, 400]);
});
