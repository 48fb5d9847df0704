import type { Server } from 'node:http';
import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  HttpCode,
  Module,
  ParseArrayPipe,
  Post,
  UseInterceptors,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { instantiate, MAIN, makeOrders } from '../workload';
import { transformerClasses } from './transformer';

export async function listenNest(wrap: (data: unknown) => unknown): Promise<Server> {
  const classes = transformerClasses(MAIN.zone);
  const orders = instantiate(makeOrders(MAIN), classes);

  @Controller('orders')
  @UseInterceptors(ClassSerializerInterceptor)
  class Orders {
    @Get()
    list() {
      return wrap(orders);
    }

    // ParseArrayPipe is how Nest runs its ValidationPipe on each item of a list.
    @Post()
    @HttpCode(200)
    create(@Body(new ParseArrayPipe({ items: classes[0] })) body: unknown[]) {
      return wrap(body.length);
    }
  }

  @Module({ controllers: [Orders] })
  class App {}

  return (await NestFactory.create(App, { logger: false })).listen(0, '127.0.0.1');
}
