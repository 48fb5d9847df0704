import { Readable } from 'node:stream';
import {
  BadRequestException,
  Body,
  Controller,
  ForbiddenException,
  Get,
  Header,
  HttpCode,
  HttpException,
  Param,
  Post,
  type RawBodyRequest,
  Redirect,
  Render,
  Req,
  Res,
  Sse,
  StreamableFile,
  UploadedFile,
  UseInterceptors,
} from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, MaxLength } from 'class-validator';
import type { Request, Response } from 'express';
import { from, map, of, throwError } from 'rxjs';
import { Note } from './enhancers.js';
import { seen } from './seen.js';
import { UsersService } from './users.js';

const VALUES: Record<string, () => unknown> = {
  null: () => null,
  undefined: () => undefined,
  text: () => 'Hello <b>there</b>',
  empty: () => '',
  number: () => 42,
  zero: () => 0,
  true: () => true,
  false: () => false,
  list: () => [1, 'a', null, [2]],
  none: () => [],
  object: () => ({ a: undefined, b: null, at: new Date(0), nested: { success: false, code: 7, nan: Number.NaN } }),
  collections: () => ({ set: new Set([1]), map: new Map([['a', 1]]) }),
  date: () => new Date(0),
  bigint: () => ({ id: 1522492702905954306n }),
  buffer: () => Buffer.from('ab'),
  promise: () => Promise.resolve({ later: true }),
  observable: () => of({ step: 1 }, { step: 2 }),
  failing: () => throwError(() => new ForbiddenException()),
  file: () => new StreamableFile(Buffer.from('a,b'), { type: 'text/csv', disposition: 'attachment; filename="a.csv"' }),
  stream: () => new StreamableFile(Readable.from(['a', 'b'])),
};

const ERRORS: Record<string, () => unknown> = {
  bare: () => new ForbiddenException(),
  text: () => new HttpException('Gone away', 410),
  list: () => new BadRequestException(['one', 'two']),
  object: () => new HttpException({ code: 'E42', at: new Date(0), retry: null }, 409),
  described: () => new BadRequestException('No', { description: 'Described', cause: new Error('A secret') }),
  unavailable: () => new HttpException('Back soon', 503),
  redirecting: () => new HttpException('Not changed', 302),
  error: () => new Error('A secret of the server'),
  foreign: () => Object.assign(new Error('Slow down'), { statusCode: 429 }),
  thrown: () => 'just text',
};

class Caption {
  @IsString() @MaxLength(10) title!: string;
  @IsOptional() @Type(() => Number) @IsInt() width?: number;
}

@Controller('results')
export class ResultsController {
  constructor(private readonly users: UsersService) {}

  @Get('value/:name') value(@Param('name') name: string) {
    return VALUES[name]?.();
  }

  @Get('error/:name') error(@Param('name') name: string) {
    throw ERRORS[name]?.();
  }

  @Get('observed') observed() {
    return of(this.users.one(1));
  }

  @Get('headed') @HttpCode(202) @Header('Cache-Control', 'no-store') headed() {
    return this.users.one(1);
  }

  @Get('failed') @HttpCode(404) failed() {
    return { found: false };
  }

  @Get('xml') @Header('Content-Type', 'application/xml') xml() {
    return '<a/>';
  }

  @Get('vendor') @Header('Content-Type', 'application/vnd.api+json') vendor() {
    return { data: [] };
  }

  @Get('res-json') resJson(@Res() res: Response) {
    res.status(203).json({ at: new Date(0) });
  }

  @Get('res-entity') resEntity(@Res() res: Response) {
    res.json(this.users.one(1));
  }

  @Get('res-error') resError(@Res() res: Response) {
    res.status(409).json({ reason: 'taken' });
  }

  @Get('res-late') resLate(@Res() res: Response) {
    setImmediate(() => res.type('text').send('late'));
  }

  @Get('passthrough') passthrough(@Res({ passthrough: true }) res: Response) {
    res.status(206).cookie('seen', 'yes');
    return this.users.one(1);
  }

  @Get('redirect') @Redirect('/api/users', 301) redirect() {}

  @Get('redirect-to') @Redirect() redirectTo() {
    return { url: '/api/orders', statusCode: 307 };
  }

  @Get('page') @Render('user') page() {
    return { user: this.users.one(1) };
  }

  @Sse('events') events() {
    return from([...this.users.all(), 'done']).pipe(map((data, id) => ({ id: `${id}`, type: 'user', data })));
  }

  @Post('res') res(@Body() note: Note, @Res() res: Response) {
    res.json(seen(note));
  }

  @Post('raw') raw(@Req() req: RawBodyRequest<Request>, @Body() note: Note) {
    return { raw: req.rawBody?.toString(), note: seen(note) };
  }

  @Post('ignored') ignored() {
    return { ok: true };
  }

  @Post('upload') @UseInterceptors(FileInterceptor('file', { limits: { fileSize: 100 } })) upload(
    @Body() caption: Caption,
    @UploadedFile() file?: { originalname: string; size: number },
  ) {
    return seen({ caption, name: file?.originalname, size: file?.size });
  }
}
