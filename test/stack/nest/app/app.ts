import type { AddressInfo } from 'node:net';
import { type DynamicModule, type MiddlewareConsumer, Module, VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import { APP_FILTER, APP_PIPE, NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import { useContainer, type ValidatorOptions } from 'class-validator';
import {
  GlobalFilter,
  MemosController,
  NewMemosController,
  NotesController,
  ScopedController,
  SignatureMiddleware,
  TrimPipe,
  WrapInterceptor,
} from './enhancers.js';
import { OrdersController } from './orders.js';
import { ResultsController } from './results.js';
import { IsFree, StaffController, UsersController, UsersService } from './users.js';

interface Setup {
  imports?: DynamicModule[];
  prepare?(app: NestExpressApplication): void;
}

async function listen({ imports = [], prepare }: Setup, { isTesting = false } = {}): Promise<number> {
  @Module({
    imports,
    controllers: [
      UsersController,
      StaffController,
      OrdersController,
      NotesController,
      ScopedController,
      MemosController,
      NewMemosController,
      ResultsController,
    ],
    providers: [
      UsersService,
      IsFree,
      { provide: APP_FILTER, useClass: GlobalFilter },
      { provide: APP_PIPE, useClass: TrimPipe },
    ],
  })
  class AppModule {
    configure(consumer: MiddlewareConsumer) {
      consumer.apply(SignatureMiddleware).forRoutes('notes/signed');
    }
  }

  const options = { rawBody: true, logger: ['fatal' as const] };
  const app: NestExpressApplication = isTesting
    ? (await Test.createTestingModule({ imports: [AppModule] }).compile()).createNestApplication(options)
    : await NestFactory.create(AppModule, options);
  useContainer(app.select(AppModule), { fallbackOnErrors: true });
  app.enableCors({ origin: 'https://shop.example.com' });
  app.setGlobalPrefix('api');
  app.enableVersioning({ type: VersioningType.URI, defaultVersion: VERSION_NEUTRAL });
  app.setBaseViewsDir('views').setViewEngine('ejs');
  prepare?.(app);
  app.useGlobalInterceptors(new WrapInterceptor());
  await app.listen(0, '127.0.0.1');
  return (app.getHttpServer().address() as AddressInfo).port;
}

/** Starts the app with each set of options, once as a testing module, and prints the ports. */
export async function main(setUp: (options: ValidatorOptions) => Setup): Promise<void> {
  const ports = {
    whitelist: await listen(setUp({ whitelist: true })),
    forbidding: await listen(setUp({ whitelist: true, forbidNonWhitelisted: true }), { isTesting: true }),
    plain: await listen(setUp({})),
  };
  console.log(`Ports ${JSON.stringify(ports)}`);
}
