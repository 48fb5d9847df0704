import {
  type ArgumentsHost,
  BadRequestException,
  Body,
  type CallHandler,
  Catch,
  Controller,
  createParamDecorator,
  type ExecutionContext,
  Get,
  HttpException,
  Inject,
  Injectable,
  Param,
  Post,
  Query,
  Req,
  Scope,
  StreamableFile,
  UnauthorizedException,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UsePipes,
} from '@nestjs/common';
import { BaseExceptionFilter, HttpAdapterHost, REQUEST } from '@nestjs/core';
import { IsInt, IsOptional, IsString, MaxLength } from 'class-validator';
import type { Request, Response } from 'express';
import { catchError, map, of } from 'rxjs';
import { seen } from './seen.js';
import { UsersService } from './users.js';

export class Note {
  @IsString() @MaxLength(10) text!: string;
  @IsOptional() @IsInt() stars?: number;
}

@Injectable()
class TokenGuard {
  canActivate(context: ExecutionContext) {
    const req = context.switchToHttp().getRequest();
    if (!req.headers.authorization) throw new UnauthorizedException();
    req.user = { name: 'ann', sent: seen(req.body) };
    return req.headers.authorization === 'good';
  }
}

const Caller = createParamDecorator((_, context: ExecutionContext) => context.switchToHttp().getRequest().user);

@Injectable()
class ShoutPipe {
  transform(value: unknown) {
    if (value === 'bad') throw new BadRequestException('Not that word');
    if (value instanceof Note) return Object.assign(value, { text: value.text.toUpperCase() });
    return typeof value === 'string' ? value.toUpperCase() : value;
  }
}

/** Global. */
@Injectable()
export class TrimPipe {
  transform(value: unknown) {
    const note = value as Partial<Note> | undefined;
    if (typeof note?.text === 'string') note.text = note.text.trim();
    return value;
  }
}

@Injectable()
export class SignatureMiddleware {
  use(req: Request, _: Response, next: () => void) {
    if (req.body?.stars !== 3) throw new UnauthorizedException('Not signed');
    next();
  }
}

/** Global. It wraps the answer for clients that ask. */
@Injectable()
export class WrapInterceptor {
  intercept(context: ExecutionContext, next: CallHandler) {
    const wrap = context.switchToHttp().getRequest<Request>().headers['x-wrap'];
    if (!wrap) return next.handle();
    const wrapped = (data: unknown) => ({ ok: true, data: wrap === 'seen' ? seen(data) : data });
    return next.handle().pipe(map((data) => (data instanceof StreamableFile ? data : wrapped(data))));
  }
}

@Injectable()
class CountInterceptor {
  intercept(_: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(map((items) => ({ count: items.length, items })));
  }
}

@Injectable()
class StampInterceptor {
  intercept(context: ExecutionContext, next: CallHandler) {
    const req = context.switchToHttp().getRequest<Request>();
    req.body = { ...req.body, stars: 5 };
    return next.handle();
  }
}

@Injectable()
class ForgiveInterceptor {
  intercept(_: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(catchError((error) => of({ is: error.name, forgiven: error.getResponse() })));
  }
}

@Catch(HttpException)
class ResFilter {
  catch(error: HttpException, host: ArgumentsHost) {
    const res = host.switchToHttp().getResponse<Response>();
    res.status(error.getStatus()).json({ failed: error.message, detail: error.getResponse() });
  }
}

@Catch()
class ReplyFilter {
  constructor(private readonly host: HttpAdapterHost) {}

  catch(error: unknown, host: ArgumentsHost) {
    const [status, detail] = error instanceof HttpException ? [error.getStatus(), error.getResponse()] : [500, 'Oops'];
    this.host.httpAdapter.reply(host.switchToHttp().getResponse(), { status, detail }, status);
  }
}

@Catch(BadRequestException)
class UnprocessableFilter {
  catch(error: BadRequestException, host: ArgumentsHost) {
    const { message } = error.getResponse() as { message: string[] };
    host.switchToHttp().getResponse<Response>().status(422).send({ errors: message });
  }
}

/** Global. It answers for clients that ask, and leaves the rest to Nest. */
@Catch()
export class GlobalFilter extends BaseExceptionFilter {
  override catch(error: unknown, host: ArgumentsHost) {
    if (!host.switchToHttp().getRequest<Request>().headers['x-filter']) return super.catch(error, host);
    const status = error instanceof HttpException ? error.getStatus() : 500;
    host.switchToHttp().getResponse<Response>().status(status).json({ caught: status });
  }
}

function save(note: Note) {
  if (note.text === 'teapot') throw new HttpException('Short and stout', 418);
  if (note.text === 'crash') throw new Error('A secret of the server');
  return seen(note);
}

@Controller('notes')
export class NotesController {
  constructor(private readonly users: UsersService) {}

  @Post('guarded') @UseGuards(TokenGuard) guarded(@Body() note: Note, @Caller() caller: object) {
    return { note: save(note), caller };
  }

  @Post('signed') signed(@Body() note: Note) {
    return save(note);
  }

  @Post('piped/:word') piped(@Body(ShoutPipe) note: Note, @Param('word', ShoutPipe) word: string) {
    return seen({ note, word });
  }

  @Post('all-piped') @UsePipes(ShoutPipe) allPiped(@Body() note: Note, @Query('word') word: string) {
    return seen({ note, word });
  }

  @Post('request') request(@Body() note: Note, @Req() req: Request) {
    return seen({ note, body: req.body, query: req.query });
  }

  @Post('stamped') @UseInterceptors(StampInterceptor) stamped(@Body() note: Note) {
    return save(note);
  }

  @Post('forgiven') @UseInterceptors(ForgiveInterceptor) forgiven(@Body() note: Note) {
    return seen(note);
  }

  @Post('res-filter') @UseFilters(ResFilter) resFilter(@Body() note: Note) {
    return save(note);
  }

  @Post('reply-filter') @UseFilters(ReplyFilter) replyFilter(@Body() note: Note) {
    return save(note);
  }

  @Post('unprocessable') @UseFilters(UnprocessableFilter) unprocessable(@Body() note: Note) {
    return save(note);
  }

  @Get('counted') @UseInterceptors(CountInterceptor) counted() {
    return this.users.all();
  }
}

@Controller({ path: 'scoped', scope: Scope.REQUEST })
export class ScopedController {
  constructor(
    @Inject(REQUEST) private readonly req: Request,
    private readonly users: UsersService,
  ) {}

  @Post() create(@Body() note: Note) {
    return { note: save(note), method: this.req.method, author: this.users.one(1) };
  }
}

abstract class NotesBase {
  @Post() create(@Body() note: Note) {
    return { by: this.constructor.name, note: save(note) };
  }
}

@Controller({ path: 'memos', version: '1' })
export class MemosController extends NotesBase {}

@Controller({ path: 'memos', version: '2' })
@UseFilters(ResFilter)
export class NewMemosController extends NotesBase {}
