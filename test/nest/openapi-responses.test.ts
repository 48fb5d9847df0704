import 'reflect-metadata';
import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  Header,
  HttpCode,
  NotFoundException,
  Post,
  Redirect,
  Render,
  Res,
  SerializeOptions,
  Sse,
  StreamableFile,
} from '@nestjs/common';
import {
  ApiBearerAuth,
  ApiConflictResponse,
  ApiExtraModels,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiOperation,
  ApiProduces,
  ApiProperty,
  ApiPropertyOptional,
  ApiResponse,
  ApiSchema,
  ApiTags,
  getSchemaPath,
} from '@nestjs/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsEnum, IsOptional, IsString } from 'class-validator';
import { ApiError, AsDate, AsLong, AsString, Dict, envelopes, Mask, pageOf } from 'express-advice';
import { Route } from 'express-advice/nest';
import { describe, expect, test } from 'vitest';
import { jsonOf, ref, serveDocumented } from '../support/swagger';

class User {
  @ApiProperty() @AsLong() id: bigint = 9007199254740993n;
  @Mask({ first: 3, last: 4 }) phone: string = '13812345678';
  @Dict({ a: 'Active' }) @AsString() state: string = 'a';
  @ApiProperty() @Exclude({ toPlainOnly: true }) @IsString() password: string = 'secret';
  @Expose({ groups: ['admin'] }) @AsString() email: string = 'a@example.com';
}
class Other {
  @AsString() other: string = 'x';
}

const SENT = ['id', 'phone', 'state', 'stateName'];
const okOf = (paths, path) => jsonOf(paths[path].get.responses[200]);

describe.for(['3.0.0', '3.1.0'])('OpenAPI %s', (version) => {
  test('the type is that of @Route, else @SerializeOptions, else @ApiResponse, else the signature', async () => {
    @Controller()
    class Users {
      @Get('route') @Route({ returns: User }) @SerializeOptions({ type: User }) @ApiOkResponse({ type: Other }) a() {
        return new User();
      }
      @Get('serialized') @SerializeOptions({ type: User }) @ApiOkResponse({ type: [Other] }) async b() {
        return [{ ...new User() }];
      }
      @Get('either') @SerializeOptions({ type: User }) async c() {
        return new User();
      }
      @Get('declared') @ApiOkResponse({ type: User, isArray: true }) d(): Other {
        return [new User()] as never;
      }
      @Get('default') @ApiResponse({ type: User }) async e() {
        return new User();
      }
      @Get('recorded') f(): User {
        return new User();
      }
      @Get('admin') @SerializeOptions({ groups: ['admin'] }) g(): User {
        return new User();
      }
    }
    const { paths, schemas, get } = await serveDocumented([Users], {}, { version });
    const list = { type: 'array', items: ref('User') };
    expect(Object.fromEntries(Object.keys(paths).map((path) => [path, okOf(paths, path)]))).toEqual({
      '/route': ref('User'),
      '/serialized': list,
      '/either': { anyOf: [ref('User'), list] },
      '/declared': list,
      '/default': ref('User'),
      '/recorded': ref('User'),
      '/admin': ref('UserAdmin'),
    });
    expect(Object.keys(schemas).sort()).toEqual(['ErrorResponse', 'User', 'UserAdmin']);
    expect(Object.keys(schemas.User.properties)).toEqual(SENT);
    for (const path of Object.keys(paths)) {
      const [user] = [(await get(path)).json].flat();
      expect(Object.keys(user)).toEqual(Object.keys(schemas[path === '/admin' ? 'UserAdmin' : 'User'].properties));
    }
  });

  test.for([...Object.keys(envelopes), 'none'])('successes and errors under the envelope %s', async (name) => {
    class Clash {
      @AsString() holder: string;
    }
    @Controller()
    class Users {
      @Post('users') create(@Body() _other: Other): User {
        return new User();
      }
      @Get('page') @Route({ returns: pageOf(User) }) page() {
        return { rows: [new User()], total: 1 };
      }
      @Get('missing') @ApiNotFoundResponse({ description: 'No such user' }) missing(): User {
        throw new NotFoundException();
      }
      @Get('clash') @ApiConflictResponse({ type: Clash }) clash(): User {
        throw new ConflictException({ holder: 'Ann' });
      }
      @Get('typed') @Route({ returns: User, responses: { 409: Clash } }) typed() {
        throw new ApiError(409, 'Taken', { data: { holder: 'Ann' } });
      }
      @Get('crash') crash(): User {
        throw new Error('down');
      }
    }
    const { get, post, paths, faultOf } = await serveDocumented(
      [Users],
      { envelope: envelopes[name] ?? false },
      { version },
    );
    const created = await post('/users', { other: 'x' });
    expect(created.text).toContain('138****5678');
    expect(Object.keys(paths['/users'].post.responses)[0]).toBe(String(created.status));
    const wrong = JSON.parse(created.text.replace('"138****5678"', '1'));
    expect(faultOf(jsonOf(paths['/users'].post.responses[created.status]), wrong)).toBeDefined();
    expect((await post('/users', { other: [] })).text).toContain('other');
    expect((await get('/page')).text).toContain('Active');
    for (const path of ['/clash', '/typed']) expect((await get(path)).text).toContain('Ann');
    for (const path of ['/missing', '/crash']) expect((await get(path)).text).not.toContain('down');
    expect(paths['/missing'].get.responses[404].description).toBe('No such user');
  });

  test('a field with only @ApiProperty keeps its type, enum and flag, and its class is written by us', async () => {
    enum Role {
      Admin = 'admin',
      Guest = 'guest',
    }
    class Team {
      @ApiProperty({ type: 'integer', minimum: 0, example: 3 }) size: number = 3;
      @ApiProperty({ enum: [1, 2] }) level: number = 1;
      @ApiProperty({ enum: Role, enumName: 'Role' }) role: Role = Role.Admin;
      @ApiProperty({ enum: Role, enumName: 'Role' }) @IsEnum(Role) @IsOptional() former: Role = null;
      @ApiProperty({ enum: Role, isArray: true }) roles: Role[] = [Role.Guest];
      @ApiPropertyOptional({ format: 'uri' }) site?: string;
      @ApiProperty({ type: String, nullable: true }) motto: string | number = null;
      @ApiProperty() since: Date = new Date(0);
      @ApiProperty({ type: () => [User] }) members: User[] = [new User()];
      @ApiProperty({ description: 'Who leads', nullable: true }) lead: User = null;
      @ApiProperty() @Transform(({ value }) => value.other) flat: Other = new Other();
      @ApiProperty({ type: 'object', properties: { x: { type: 'number', required: true } } }) spot = { x: 1 };
    }
    @Controller()
    class Teams {
      @Get() @ApiOkResponse({ type: Team }) find() {
        return new Team();
      }
    }
    const { schemas, get } = await serveDocumented([Teams], {}, { version });
    expect((await get('/')).json.members[0].stateName).toBe('Active');
    const { properties, required } = schemas.Team;
    expect(Object.keys(properties).filter((name) => !required.includes(name))).toEqual(['former', 'site']);
    expect(properties).toMatchObject({
      size: { type: 'integer', minimum: 0, ...(version === '3.0.0' ? { example: 3 } : { examples: [3] }) },
      level: { type: 'number', enum: [1, 2] },
      role: ref('Role'),
      former: { anyOf: [ref('Role'), {}] },
      roles: { type: 'array', items: { enum: ['admin', 'guest'] } },
      site: { type: 'string', format: 'uri' },
      motto: version === '3.0.0' ? { type: 'string', nullable: true } : { type: ['string', 'null'] },
      since: { type: 'string', format: 'date-time' },
      members: { type: 'array', items: ref('User') },
      lead: { description: 'Who leads', anyOf: [ref('User'), {}] },
      spot: { type: 'object', properties: { x: { type: 'number' } }, required: ['x'] },
    });
    expect(Object.keys(schemas.User.properties)).toEqual(SENT);
  });
});

test("a class keeps Swagger's name, and gets a second schema only if it travels both ways", async () => {
  @ApiSchema({ name: 'Ticket', description: 'A ticket' })
  class TicketDto {
    @AsString() title: string;
  }
  class Issue {
    @AsString() text: string;
  }
  class Spare {
    @ApiProperty() user: User;
  }
  @Controller()
  class Users {
    @Post('users') create(@Body() user: User): User {
      return user;
    }
    @Post('tickets') open(@Body() _ticket: TicketDto): Issue {
      return new Issue();
    }
  }
  const { schemas } = await serveDocumented(
    [Users],
    { envelope: envelopes.status },
    { swagger: { extraModels: [Spare, Other] } },
  );
  expect(Object.keys(schemas).sort()).toEqual([
    'ErrorResponse',
    'Issue',
    'Issue2',
    'Other',
    'Spare',
    'Ticket',
    'User',
    'UserInput',
  ]);
  expect(Object.keys(schemas.User.properties)).toEqual(SENT);
  expect(Object.keys(schemas.UserInput.properties)).toEqual(['id', 'phone', 'state', 'password']);
  expect(schemas.Issue.required).toEqual(['text']);
  expect(schemas.Ticket.description).toBe('A ticket');
  expect(schemas.Spare.properties.user).toEqual(ref('User'));
});

test("the app's own schema stays, with ours for the classes in it", async () => {
  class Page {
    @ApiProperty() total: number;
  }
  const rows = { properties: { rows: { type: 'array', items: { $ref: getSchemaPath(User) } } } };
  const schema = { allOf: [{ $ref: getSchemaPath(Page) }, rows] };
  @Controller()
  @ApiExtraModels(Page, User)
  class Users {
    @Get() @ApiOkResponse({ schema }) list() {
      return { total: 1, rows: [new User()] };
    }
  }
  const { paths, schemas, get } = await serveDocumented([Users]);
  expect(okOf(paths, '/')).toEqual(schema);
  expect(Object.keys(schemas.User.properties)).toEqual(Object.keys((await get('/')).json.rows[0]));
});

test('an extra model of the document gives way to our schema of its class', async () => {
  @Controller()
  class Users {
    @Get('a') @ApiOkResponse({ schema: { $ref: getSchemaPath(User) } }) a() {}
    @Get('b') @Route({ returns: User }) b() {}
  }
  const { paths, schemas } = await serveDocumented([Users], {}, { swagger: { extraModels: [User] } });
  expect([okOf(paths, '/a'), okOf(paths, '/b')]).toEqual([ref('User'), ref('User')]);
  expect(Object.keys(schemas.User.properties)).toEqual(SENT);
});

test('@ApiProperty adds to a converted field only what holds on the wire', async () => {
  class Visit {
    @ApiProperty({ enum: [1, 2] }) @Type(() => Number) floor: number = 1;
    @ApiProperty() @AsDate({ format: 'yyyy/MM/dd' }) day: Date = new Date(0);
    @ApiProperty({ format: 'email', deprecated: true }) @Mask({ email: true }) host: string = 'ann@example.com';
    @ApiPropertyOptional() @Dict({ a: 'Active' }) @AsString() state?: string;
  }
  @Controller()
  class Visits {
    @Get() find(): Visit {
      return new Visit();
    }
  }
  const { schemas, get } = await serveDocumented([Visits]);
  expect((await get('/')).json).toEqual({ floor: 1, day: '1970/01/01', host: 'a**@example.com' });
  expect(schemas.Visit.properties.floor.enum).toEqual([1, 2]);
  expect(schemas.Visit.properties.host).toEqual({ type: 'string', deprecated: true });
});

test('a union with a discriminator, and what the compiler plugin records', async () => {
  class Cat {
    @ApiProperty({ enum: ['cat'] }) kind: string = 'cat';
    @Dict({ a: 'Active' }) @AsString() state: string = 'a';
  }
  const discriminator = { propertyName: 'kind', mapping: { cat: getSchemaPath(Cat) } };
  @ApiExtraModels(Cat)
  class Home {
    @ApiProperty({ oneOf: [ref('Cat')], discriminator }) pet: object = new Cat();
    tags = ['a'];
    owner = new User();
    size = 1;
    static _OPENAPI_METADATA_FACTORY() {
      return {
        tags: { required: true, type: () => [String] },
        owner: { required: false, type: () => User },
        size: { required: true, enum: { 1: 'Small', Small: 1 } },
      };
    }
  }
  @Controller()
  class Homes {
    @Get() find(): Home {
      return new Home();
    }
  }
  const { schemas, get } = await serveDocumented([Homes]);
  expect((await get('/')).json.pet.stateName).toBe('Active');
  expect(schemas.Cat.properties).toHaveProperty('stateName');
  expect(schemas.Home.properties).toEqual({
    pet: { oneOf: [ref('Cat')], discriminator },
    tags: { type: 'array', items: { type: 'string' } },
    owner: ref('User'),
    size: { type: 'number', enum: [1] },
  });
  expect(schemas.Home.required.sort()).toEqual(['pet', 'size', 'tags']);
});

test('the status is the one that NestJS sends', async () => {
  @Controller()
  class Users {
    @Post('a') @ApiOkResponse({ type: User, description: 'The new user' }) a() {
      return new User();
    }
    @Post('b') @HttpCode(200) b(): User {
      return new User();
    }
    @Post('c') @Route({ status: 202, returns: User }) c() {
      return new User();
    }
    @Delete('d') @HttpCode(204) @ApiOkResponse({ type: User }) d() {}
    @Post('e') @ApiOkResponse({ type: User }) e(@Res({ passthrough: true }) res) {
      res.status(200);
      return new User();
    }
  }
  const { paths, send } = await serveDocumented([Users]);
  for (const [verb, path, status, listed] of [
    ['post', '/a', 201, ['201']],
    ['post', '/b', 200, ['200']],
    ['post', '/c', 202, ['202']],
    ['delete', '/d', 204, ['204']],
    ['post', '/e', 200, ['200', '201']],
  ] as const) {
    expect((await send(verb.toUpperCase(), path)).status).toBe(status);
    expect(Object.keys(paths[path][verb].responses)).toEqual([...listed, 'default']);
  }
  expect(paths['/a'].post.responses[201].description).toBe('The new user');
});

test('what the decorators say is kept, and an example is put in the envelope', async () => {
  const headers = { 'x-left': { schema: { type: 'integer' } } };
  @Controller()
  @ApiTags('people')
  @ApiBearerAuth()
  @ApiResponse({ status: 401, description: 'Log in first' })
  class Users {
    @Get()
    @ApiOperation({ summary: 'One', description: 'Finds one', operationId: 'findOne' })
    @ApiOkResponse({ type: Other, headers, examples: { usual: { summary: 'Usual', value: { other: 'x' } } } })
    @ApiResponse({ status: 304, description: 'Unchanged' })
    find() {
      return new Other();
    }
  }
  const { paths, original, get } = await serveDocumented([Users], { envelope: envelopes.status });
  const { responses, ...rest } = original.paths['/'].get;
  expect(paths['/'].get).toMatchObject(rest);
  expect(paths['/'].get.responses).toMatchObject({
    200: {
      headers,
      content: { 'application/json': { examples: { usual: { summary: 'Usual', value: (await get('/')).json } } } },
    },
    304: responses[304],
    401: { description: 'Log in first', content: { 'application/json': { schema: ref('ErrorResponse') } } },
  });
});

test('with envelopes.nest, text is text, and an error has the shape of NestJS', async () => {
  @Controller()
  class Texts {
    @Get('text') text(): string {
      return 'hello';
    }
    @Get('unknown') async unknown() {}
  }
  const { paths, schemas, raw } = await serveDocumented([Texts]);
  expect((await raw.get('/text')).headers['content-type']).toMatch(/^text\/html/);
  expect(paths['/text'].get.responses[200].content).toEqual({ 'text/html': { schema: { type: 'string' } } });
  expect(paths['/unknown'].get.responses[200]).toEqual({ description: 'OK' });
  expect(schemas.ErrorResponse.required).toEqual(['message', 'statusCode']);
});

test('a success that is no data stays as the app describes it', async () => {
  @Controller()
  class Others {
    @Get('res') @ApiOkResponse({ type: User }) res(@Res() _res) {}
    @Sse('events') events() {}
    @Get('page') @Render('index') page() {}
    @Get('away') @Redirect('/page') @ApiResponse({ status: 302, description: 'Away' }) away() {}
    @Get('file') file(): StreamableFile {
      return new StreamableFile(Buffer.from('a'));
    }
    @Get('pdf')
    @ApiProduces('application/pdf')
    @ApiOkResponse({ schema: { type: 'string', format: 'binary' } })
    async pdf() {}
    @Get('csv') @Header('Content-Type', 'text/csv') csv(): string {
      return 'a,b';
    }
  }
  const { paths, original, schemas } = await serveDocumented([Others], { envelope: envelopes.status });
  expect(Object.keys(paths)).toHaveLength(7);
  for (const path of Object.keys(paths))
    expect(paths[path].get.responses).toEqual({ ...original.paths[path].get.responses, default: expect.any(Object) });
  expect(Object.keys(schemas.User.properties)).toEqual(SENT);
});
