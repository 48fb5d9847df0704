import 'reflect-metadata';
import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  Post,
  Scope,
  SerializeOptions,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { APP_INTERCEPTOR, NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { IsEmail, IsString } from 'class-validator';
import { createDictionary, Dict } from 'express-advice';
import { AdviceModule, Route } from 'express-advice/nest';
import { expect, test } from 'vitest';
import { listenNest, serveNest } from '../support/nest';

class Login {
  @IsEmail() email: string;
  @Dict('country') country = 'DE';
}
class Other {
  @IsString() name: string;
}

@Controller()
class Logins {
  @Post() login(@Body() login: Other) {
    return login;
  }
}

test('forRootAsync makes a dictionary from services, in a testing module', async () => {
  @Injectable()
  class Countries {
    all() {
      return [{ code: 'DE', label: 'Germany' }];
    }
  }
  @Module({ providers: [Countries], exports: [Countries] })
  class CountriesModule {}
  @Controller()
  class Labelled {
    @Post() login(@Body() login: Login) {
      return login;
    }
  }
  const advice = AdviceModule.forRootAsync({
    imports: [CountriesModule],
    inject: [Countries],
    useFactory: async (countries) => ({ dictionary: createDictionary({ source: async () => countries.all() }) }),
  });
  const module = await Test.createTestingModule({ imports: [advice], controllers: [Labelled] }).compile();
  const { post } = await listenNest(module.createNestApplication({ forceCloseConnections: true }));
  expect((await post('/', { email: 'a@b.co' })).data).toEqual({
    email: 'a@b.co',
    country: 'DE',
    countryName: 'Germany',
  });
  expect((await post('/', { email: 'x' })).issues).toEqual(['email isEmail']);
});

test('the bare module has the default options, and an app without it is left alone', async () => {
  const ours = await serveNest([Logins], {}, { imports: [AdviceModule] });
  const stock = await serveNest([Logins], {}, { imports: [] });
  expect((await ours.post('/', { name: 1 })).issues).toEqual(['name isString']);
  expect((await stock.post('/', { name: 1 })).json).toEqual({ name: 1 });
});

test('inherited methods and request-scoped controllers are bound', async () => {
  @Controller({ path: 'scoped', scope: Scope.REQUEST })
  @UseInterceptors({ intercept: (_context, next) => next.handle() })
  class Scoped extends Logins {
    constructor(@Inject('REQUEST') readonly req) {
      super();
    }
  }
  const { post } = await serveNest([Logins, Scoped]);
  for (const path of ['/', '/scoped']) {
    expect((await post(path, { name: 1 })).status).toBe(400);
    expect((await post(path, { name: 'a', x: 1 })).json).toEqual({ name: 'a' });
  }
});

test('an app that serves no HTTP starts', async () => {
  @Module({ imports: [AdviceModule.forRoot()], providers: [{ provide: 'n', useValue: 1 }] })
  class Script {}
  const context = await NestFactory.createApplicationContext(Script, { logger: false });
  expect(context.get('n')).toBe(1);
  await context.close();
});

test('a leftover serializer stops the start, wherever it is', async () => {
  class Own extends ClassSerializerInterceptor {}
  const providers = [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }];
  await expect(serveNest([Logins], {}, { providers })).rejects.toThrow(
    /the global ClassSerializerInterceptor.*remove it/,
  );
  @Controller()
  class Local {
    @Get() @UseInterceptors(Own) one() {}
  }
  await expect(serveNest([Local])).rejects.toThrow(/on Local.one; remove it/);
});

test('a leftover ValidationPipe is reported', async () => {
  const { warnings } = await serveNest([Logins], {}, { setUp: (app) => app.useGlobalPipes(new ValidationPipe()) });
  expect(warnings).toEqual([expect.stringMatching(/^The global ValidationPipe.*remove it/)]);
});

test.each([
  [undefined, /Untyped.create > @Body\(\): its type was not recorded.*emitDecoratorMetadata/],
  [[Function], /import it without "type"/],
])('a parameter whose recorded types are %j stops the start', async (types, message) => {
  @Controller()
  class Untyped {
    @Post() create(@Body() _body: Other) {}
  }
  Reflect.defineMetadata('design:paramtypes', types, Untyped.prototype, 'create');
  await expect(serveNest([Untyped])).rejects.toThrow(message);
});

test('mistakes in contracts and options stop the start, and name their place', async () => {
  @Controller()
  class Mismatched {
    @Post() @Route({ body: { name: String } }) create(@Body() _body: Other) {}
  }
  await expect(serveNest([Mismatched])).rejects.toThrow(/Mismatched.create > @Body\(\): its type is Other/);
  @Controller()
  class Misspelt {
    @Get() @Route({ retruns: Other }) one() {}
  }
  await expect(serveNest([Misspelt])).rejects.toThrow(/Misspelt.one > @Route: unknown option "retruns"/);
  await expect(serveNest([], { envelop: false })).rejects.toThrow(/^AdviceModule.*unknown option "envelop"/);
  const imports = [AdviceModule.forRoot(), AdviceModule.forRoot({ envelope: false })];
  await expect(serveNest([], {}, { imports })).rejects.toThrow(/imported twice/);
});

test('one key as two types stops the start', async () => {
  @Controller()
  class Twice {
    @Post() create(@Body('id') _id: number, @Body('id') _text: string) {}
  }
  await expect(serveNest([Twice])).rejects.toThrow(/@Body\('id'\): two parameters take this key as different types/);
});

test('an option of ValidationPipe that we lack stops the start, with the remedy', async () => {
  const validatorOptions = { validateCustomDecorators: true };
  await expect(serveNest([], { validatorOptions })).rejects.toThrow(/give each such parameter a pipe of its own/);
});

test("returns may not take the place of another class that is the serializer's type", async () => {
  @Controller()
  @SerializeOptions({ type: Other })
  class Same {
    @Get() @Route({ returns: { rows: [Other] } }) page() {}
    @Post() @Route({ returns: { id: Number } }) @SerializeOptions({}) create() {}
  }
  expect((await (await serveNest([Same])).get('/')).status).toBe(200);
  @Controller()
  class Differing extends Same {
    @Get('one') @Route({ returns: { name: String } }) one() {}
  }
  await expect(serveNest([Differing])).rejects.toThrow(/Differing.one: @SerializeOptions has the type Other/);
});
