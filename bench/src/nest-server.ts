import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { Body, ClassSerializerInterceptor, Controller, Get, Module, Post, Res, ValidationPipe } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { instanceToPlain, Type } from 'class-transformer';
import { ValidateNested } from 'class-validator';
import type { Request, Response } from 'express';
import { envelopes } from '../../dist';
import { AdviceModule } from '../../dist/nest';
import { ADVICE_CLASSES, dictionary, useOtherClasses } from './contenders/advice';
import { transformerClasses } from './contenders/transformer';
import { Customer, Item, makeNestOrders, Order, PlainBatch } from './nest-orders';
import { instantiate, MAIN, makeOrders } from './workload';

// One app, with NestJS's own pipe and serializer or with the module, by the first argument. It tells its parent its port.

const isStock = process.argv[2] === 'stock';
const classes = isStock ? transformerClasses(MAIN.zone) : ADVICE_CLASSES;
const orders = instantiate<object>(makeOrders(MAIN), classes);
const plainOrders = instantiate(makeNestOrders(), [Order, Customer, Item]);
const finished: unknown = JSON.parse(JSON.stringify(instanceToPlain(plainOrders)));
const item = plainOrders[0]?.items[0];

class Batch {
  @Type(() => classes[0]) @ValidateNested() orders!: { createdAt: Date }[];
}

const receiptOf = (batch: Batch) => ({ count: batch.orders.length, last: batch.orders.at(-1)?.createdAt.getTime() });

@Controller()
class OrdersController {
  @Get('orders') list() {
    return orders;
  }

  @Post('orders') create(@Body() batch: Batch) {
    return receiptOf(batch);
  }

  @Get('plain') listPlain() {
    return plainOrders;
  }

  @Post('plain') createPlain(@Body() batch: PlainBatch) {
    return receiptOf(batch);
  }

  /** What NestJS takes with nothing to serialize, which no serializer can beat. */
  @Get('finished') sendFinished(@Res() res: Response) {
    res.json(finished);
  }

  @Get('item') item() {
    return item;
  }

  @Post('item') add(@Body() added: Item) {
    return added;
  }
}

const timeZone = (req: Request) => (req.url === '/orders' ? MAIN.zone : 'UTC');
const options = { envelope: envelopes.nest, dictionary, timeZone };

@Module({
  imports: isStock ? [] : [AdviceModule.forRoot(options)],
  controllers: [OrdersController],
})
class AppModule {}

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  if (isStock) {
    app.useGlobalPipes(new ValidationPipe({ transform: true }));
    app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
  } else await useOtherClasses(50);
  await app.listen(0, '127.0.0.1');
  process.on('disconnect', () => process.exit());
  process.send?.((app.getHttpServer().address() as AddressInfo).port);
}

void main();
