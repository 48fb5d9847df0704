import 'reflect-metadata';
import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  Param,
  ParseIntPipe,
  Post,
  Query,
  UploadedFile,
  UseInterceptors,
} from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import {
  ApiBearerAuth,
  ApiBody,
  ApiConsumes,
  ApiHeader,
  ApiParam,
  ApiProperty,
  ApiPropertyOptional,
  ApiQuery,
  PartialType,
} from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { IsEmail, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import { AsFile, AsInt, AsLong, AsObject, AsString } from 'express-advice';
import { Route } from 'express-advice/nest';
import { csv, importOf } from 'express-advice/sheets';
import { describe, expect, test } from 'vitest';
import { jsonOf, ref, serveDocumented } from '../support/swagger';

class Line {
  @IsInt() @Min(1) unitCount: number;
}
class NewOrder {
  @IsEmail() email: string;
  @AsObject(() => Line, { each: true }) lines: Line[];
  @IsString() @IsOptional() note?: string;
}
class Filter {
  @ApiPropertyOptional({ description: 'How many' }) @AsInt() @Max(50) pageSize = 20;
  @AsString() @IsOptional() text?: string;
  @ApiProperty() @Exclude() tenant: string;
}
class Key {
  @AsLong() id: bigint;
}

const byName = ({ parameters }) => Object.fromEntries(parameters.map((each) => [each.name, each]));

describe.for(['3.0.0', '3.1.0'])('OpenAPI %s', (version) => {
  test('the document takes a body exactly if the app does', async () => {
    @Controller('orders')
    class Orders {
      @Post() create(@Body() _order: NewOrder) {}
    }
    const options = { naming: 'snake_case', validatorOptions: { whitelist: true, forbidNonWhitelisted: true } };
    const { paths, post, faultOf } = await serveDocumented([Orders], options, { version });
    const schema = jsonOf(paths['/orders'].post.requestBody);
    expect(schema).toEqual(ref('NewOrder'));
    const good = { email: 'a@example.com', lines: [{ unit_count: 1 }] };
    for (const [body, status] of [
      [good, 201],
      [{ ...good, note: null }, 201],
      [{ ...good, email: 'a' }, 400],
      [{ ...good, lines: [{ unit_count: 0 }] }, 400],
      [{ ...good, lines: [{ unitCount: 1 }] }, 400],
      [{ ...good, other: 1 }, 400],
      [{ email: good.email }, 400],
    ])
      expect([(await post('/orders', body)).status, !faultOf(schema, body)]).toEqual([status, status === 201]);
  });

  test('a whole query and whole path parameters are listed as they are read', async () => {
    @Controller('orders')
    class Orders {
      @Get(':id/:other')
      @ApiParam({ name: 'id', description: 'The order' })
      @ApiQuery({ name: 'text', description: 'Words', example: 'tea', enum: ['tea', 'rice'] })
      @ApiHeader({ name: 'x-trace' })
      find(@Param() _key: Key, @Query() _filter: Filter) {}
    }
    const { paths, get } = await serveDocumented([Orders], { naming: 'snake_case' }, { version });
    const parameters = byName(paths['/orders/{id}/{other}'].get);
    expect(Object.keys(parameters).sort()).toEqual(['id', 'other', 'page_size', 'text', 'x-trace']);
    expect(parameters).toMatchObject({
      id: { in: 'path', description: 'The order', schema: { pattern: '^-?\\d+$' } },
      page_size: { required: false, description: 'How many', schema: { type: 'integer', maximum: 50, default: 20 } },
      text: { required: false, description: 'Words', schema: { enum: ['tea', 'rice'] } },
    });
    expect((await get('/orders/1/a?page_size=51')).status).toBe(400);
  });
});

test('values by key', async () => {
  @Controller()
  class Keys {
    @Post(':id')
    @ApiQuery({ name: 'told', type: String })
    send(
      @Param('id') _id: bigint,
      @Query('q') _q: string,
      @Query('told') _told: string,
      @Query('page', new DefaultValuePipe(1), ParseIntPipe) _page: number,
      @Query('size', ParseIntPipe) _size: number,
      @Body('line') _line: Line,
      @Body('gift') _gift: boolean,
    ) {}
  }
  const { paths, post } = await serveDocumented([Keys]);
  const operation = paths['/{id}'].post;
  expect(byName(operation)).toMatchObject({
    id: { schema: { pattern: '^-?\\d+$' } },
    q: { required: false },
    told: { required: true },
    page: { required: false },
    size: { required: true },
  });
  expect(jsonOf(operation.requestBody)).toEqual({
    type: 'object',
    properties: { line: ref('Line'), gift: { type: 'boolean' } },
    required: ['line'],
  });
  expect((await post('/1?size=1', { line: { unitCount: 1 } })).status).toBe(201);
  expect((await post('/1', { line: { unitCount: 1 } })).status).toBe(400);
  expect((await post('/1?size=1', {})).status).toBe(400);
});

test("a body keeps the app's description, examples and media types", async () => {
  const examples = { one: { value: { unitCount: 1 } } };
  @Controller()
  class Lines {
    @Post('a')
    @ApiConsumes('application/json', 'application/x-www-form-urlencoded')
    @ApiBody({ type: Line, description: 'A line', examples })
    a(@Body() _line: Line) {}
    @Post('b') b(@Body() _lines: Line[]) {}
  }
  const { paths, schemas } = await serveDocumented([Lines]);
  const media = { schema: ref('Line'), examples };
  expect(paths['/a'].post.requestBody).toEqual({
    required: true,
    description: 'A line',
    content: { 'application/json': media, 'application/x-www-form-urlencoded': media },
  });
  expect(schemas.Line.properties.unitCount).toEqual({ type: 'integer', minimum: 1 });
  expect(jsonOf(paths['/b'].post.requestBody)).toEqual({ type: 'array', items: {} });
});

test('contracts: lists, imports, uploads, formats and headers', async () => {
  class Avatar {
    @AsFile() picture: File;
    @AsString() caption: string;
  }
  @Controller()
  class Files {
    @Post('list') @Route({ body: [Line] }) list(@Body() _lines: Line[]) {}
    @Post('import') @Route({ body: importOf(Line), formats: [csv()] }) take(@Body() _lines: unknown) {}
    @Post('avatar') avatar(@Body() _avatar: Avatar) {}
    @Get('export') @Route({ returns: [Line], formats: [csv()], query: Filter }) give(@Query('pageSize') _size: number) {
      return [{ unitCount: 1 }];
    }
    @Get('open') @Route({ headers: { authorization: String, 'request-id': String } }) open() {}
    @Get('bearer') @ApiBearerAuth() @Route({ headers: { authorization: String } }) bearer() {}
  }
  const { paths, get, document } = await serveDocumented([Files], { naming: 'snake_case' });
  const typesOf = (message) => Object.keys(message.content);
  expect(jsonOf(paths['/list'].post.requestBody)).toEqual({ type: 'array', items: ref('LineInput') });
  expect(typesOf(paths['/import'].post.requestBody)).toEqual(['application/json', 'text/csv', 'multipart/form-data']);
  expect(paths['/avatar'].post.requestBody.content).toEqual({
    'multipart/form-data': { schema: expect.objectContaining({ required: ['picture', 'caption'] }) },
  });
  expect(typesOf(paths['/export'].get.responses[200])).toEqual(['application/json', 'text/csv']);
  expect(Object.keys(byName(paths['/export'].get))).toEqual(['page_size', 'text', 'format']);
  expect((await get('/export')).json).toEqual([{ unit_count: 1 }]);
  expect(paths['/open'].get).toMatchObject({ parameters: [{ name: 'request-id' }], security: [{ Authorization: [] }] });
  expect(paths['/bearer'].get.security).toEqual([{ bearer: [] }]);
  expect(Object.keys(document.components.securitySchemes).sort()).toEqual(['Authorization', 'bearer']);
});

test('a form that FileInterceptor reads stays as the app describes it', async () => {
  class Upload {
    @ApiProperty({ type: 'string', format: 'binary' }) file: unknown;
    @ApiProperty() @IsString() title: string;
  }
  @Controller()
  class Uploads {
    @Post()
    @ApiConsumes('multipart/form-data')
    @UseInterceptors(FileInterceptor('file'))
    upload(@UploadedFile() _file: unknown, @Body() _form: Upload) {}
  }
  const { paths, schemas, original } = await serveDocumented([Uploads], { validatorOptions: { whitelist: true } });
  expect(paths['/'].post.requestBody).toEqual(original.paths['/'].post.requestBody);
  expect(schemas.Upload).toEqual(original.components.schemas.Upload);
});

test('on input, rules outweigh @ApiProperty, and a field without rules follows it unless it is dropped', async () => {
  class Profile {
    @ApiPropertyOptional({ maxLength: 9, deprecated: true }) @IsString() name: string;
    @ApiProperty({ enum: ['a', 'b'] }) kind: string;
  }
  class Patch extends PartialType(Profile) {}
  @Controller()
  class Profiles {
    @Post('a') a(@Body() _body: Profile) {}
    @Post('b') b(@Body() _body: Patch) {}
  }
  const { schemas } = await serveDocumented([Profiles]);
  expect(schemas.Profile).toEqual({
    type: 'object',
    properties: {
      name: { type: 'string', maxLength: 9, deprecated: true },
      kind: { type: 'string', enum: ['a', 'b'] },
    },
    required: ['name', 'kind'],
  });
  expect(schemas.Patch.required).toBeUndefined();
  const strict = await serveDocumented([Profiles], { validatorOptions: { whitelist: true } });
  expect(Object.keys(strict.schemas.Profile.properties)).toEqual(['name']);
});
