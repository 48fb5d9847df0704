import 'reflect-metadata';
import {
  BadRequestException,
  Body,
  Catch,
  ConflictException,
  Controller,
  Get,
  HttpException,
  NotFoundException,
  Post,
  SerializeOptions,
  UseGuards,
} from '@nestjs/common';
import { Expose } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { ApiError, envelopes } from 'express-advice';
import { Route } from 'express-advice/nest';
import { expect, test } from 'vitest';
import { serveNest } from '../support/nest';

class Login {
  @IsEmail() email: string;
}
class Clash {
  @Expose() id: number;
}

const raise = (error) => {
  throw error;
};

@Controller()
class Failing {
  @Post('login') @SerializeOptions({ strategy: 'excludeAll' }) login(@Body() _login: Login) {}
  @Get('missing') missing() {
    throw new NotFoundException('No such user');
  }
  @Get('ours') ours() {
    throw new ApiError(409, 'user.exists', { code: 'E1' });
  }
  @Get('data') @Route({ responses: { 409: Clash } }) data() {
    throw new ApiError(409, 'Taken', { data: { id: 1, secret: 2 } });
  }
  @Get('body') @Route({ responses: { 409: Clash } }) body() {
    throw new ConflictException({ id: 1, secret: 2 });
  }
  @Get('crash') crash() {
    throw new RangeError('secret');
  }
  @Get('guarded') @UseGuards({ canActivate: () => raise(new ApiError(401, 'Sign in')) }) guarded() {}
}

const messages = { en: { 'user.exists': 'It exists' } };

test('with envelopes.nest, errors have the shape of NestJS', async () => {
  const { get, errors } = await serveNest([Failing], { messages });
  expect((await get('/missing')).text).toBe('{"message":"No such user","error":"Not Found","statusCode":404}');
  expect((await get('/ours')).json).toEqual({
    message: 'It exists',
    error: 'Conflict',
    statusCode: 409,
    errorCode: 'E1',
  });
  expect((await get('/guarded')).json).toEqual({ message: 'Sign in', error: 'Unauthorized', statusCode: 401 });
  for (const path of ['/data', '/body']) expect(await get(path)).toMatchObject({ status: 409, text: '{"id":1}' });
  expect((await get('/crash')).json).toEqual({ statusCode: 500, message: 'Internal server error' });
  expect(errors).toEqual([new RangeError('secret')]);
});

test('with another envelope, every error is in it', async () => {
  const setUp = (app) => app.use('/early', (_req, _res, next) => next(new BadRequestException('Too early')));
  const { get, post } = await serveNest([Failing], { envelope: envelopes.status, messages }, { setUp });
  for (const [path, code, message, data = null] of [
    ['/missing', 404, 'No such user'],
    ['/nowhere', 404, 'Cannot GET /nowhere'],
    ['/ours', 'E1', 'It exists'],
    ['/guarded', 401, 'Sign in'],
    ['/early', 400, 'Too early'],
    ['/data', 409, 'Taken', { id: 1 }],
    ['/body', 409, 'Conflict', { id: 1 }],
    ['/crash', 500, 'Internal server error'],
  ])
    expect((await get(path)).json).toEqual({ success: false, code, message, data });
  expect((await post('/login', {})).issues).toEqual(['email isEmail']);
  expect((await post('/login', '{')).json.errors).toHaveLength(1);
});

test("the app's filters get NestJS's exceptions, and @SerializeOptions does not empty their answers", async () => {
  @Catch(HttpException)
  class Filter {
    catch(exception, host) {
      const { message } = exception.getResponse();
      const res = host.switchToHttp().getResponse();
      res
        .status(exception.getStatus())
        .json({ name: exception.name, message, isOurs: exception.cause instanceof ApiError });
    }
  }
  const { post } = await serveNest([Failing], {}, { setUp: (app) => app.useGlobalFilters(new Filter()) });
  expect((await post('/login', {})).json).toEqual({
    name: 'BadRequestException',
    message: ['email must be an email'],
    isOurs: true,
  });
  expect((await post('/login', '{')).json.name).toBe('BadRequestException');
});

test('handleError may replace an error, once', async () => {
  const seen = [];
  const handleError = (error) => {
    seen.push(error.name);
    return error instanceof RangeError ? new ApiError(416, 'Out of range') : undefined;
  };
  const { get, post } = await serveNest([Failing], { use: [{ handleError }] });
  expect(await get('/crash')).toMatchObject({ status: 416, json: { message: 'Out of range' } });
  expect((await post('/login', {})).status).toBe(400);
  expect((await get('/guarded')).status).toBe(401);
  expect(seen).toEqual(['RangeError', 'BindingError', 'ApiError']);
});
