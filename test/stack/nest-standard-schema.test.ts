import 'reflect-metadata';
import { Body, Controller, Get, Module, Param, Post, Query, StandardSchemaValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsInt, IsOptional, IsPositive, ValidateBy } from 'class-validator';
import { AsBoolean, AsInt, AsLong, AsObject, AsString, createMapper, Describe } from 'express-advice';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientOf } from '../support/http';
import { expectValidDocument } from '../support/openapi';

const mapper = createMapper({ naming: 'snake_case' });

async function isKnown(code) {
  if (code === 'down') throw new Error('The database is down');
  return code === 'spring';
}

class Line {
  @IsInt() @IsPositive() unitCount;
}
class Order {
  @AsLong() id;
  @AsObject(() => Line, { each: true }) lines;
  @AsObject(() => Order) @IsOptional() parent;
  @AsString() @IsOptional() @ValidateBy({ name: 'isKnown', validator: { validate: isKnown } }) coupon;
}
class Search {
  @Describe({ description: 'Only open orders' }) @AsBoolean() isOpen;
  @AsInt() pageSize = 20;
}

/** Swagger finds a method's parameters by the types that tsc records. */
const takes = (...types) => Reflect.metadata('design:paramtypes', types);

@Controller('orders')
class Orders {
  @Post()
  @takes(Order)
  create(@Body({ schema: mapper.schema(Order) }) order: Order) {
    return mapper.write({ isOrder: order instanceof Order, order });
  }

  @Get(':id')
  @takes(BigInt, Search)
  find(
    @Param('id', { schema: mapper.schema(BigInt, { from: 'params' }) }) id: bigint,
    @Query({ schema: mapper.schema(Search, { from: 'query' }) }) search: Search,
  ) {
    return { next: String(id + 1n), ...search };
  }
}

@Module({ controllers: [Orders] })
class Shop {}

let app;
let client;

beforeAll(async () => {
  app = await NestFactory.create(Shop, { logger: false, forceCloseConnections: true });
  app.useGlobalPipes(new StandardSchemaValidationPipe());
  client = clientOf((await app.listen(0, '127.0.0.1')).address().port);
});
afterAll(() => app.close());

test("Nest's schema pipe binds a body, a query and a path parameter", async () => {
  const order = { id: '9007199254740993', lines: [{ unit_count: 1 }], coupon: 'spring' };
  expect((await client.post('/orders', { ...order, other: 1 })).json).toEqual({ isOrder: true, order });
  expect((await client.get('/orders/9007199254740993?is_open=false')).json).toEqual({
    next: '9007199254740994',
    isOpen: false,
    pageSize: 20,
  });
});

test('issues are a 400 with their paths, and a fault is a 500', async () => {
  const { status, json } = await client.post('/orders', { lines: [{ unit_count: 0 }] });
  expect([status, ...json.message]).toEqual([
    400,
    'id: id is required',
    expect.stringMatching(/^lines\.0\.unit_count: .*positive/),
  ]);
  expect((await client.get('/orders/x?is_open=true')).status).toBe(400);
  expect((await client.post('/orders', { id: 1, lines: [], coupon: 'down' })).status).toBe(500);
});

test('Swagger makes a valid document from the schemas', async () => {
  const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  await expectValidDocument(JSON.parse(JSON.stringify(document)));
  expect(document.paths['/orders'].post.requestBody.content['application/json'].schema).toMatchObject({
    required: ['id', 'lines'],
    properties: {
      id: { anyOf: [{ type: 'string' }, { type: 'integer' }] },
      lines: { items: { $ref: '#/components/schemas/LineInput' } },
      coupon: { type: 'string', nullable: true },
    },
  });
  expect(Object.keys(document.components.schemas).sort()).toEqual(['LineInput', 'OrderInput']);
  expect(document.components.schemas.LineInput.properties).toEqual({
    unit_count: { type: 'integer', minimum: 0, exclusiveMinimum: true },
  });
  expect(document.paths['/orders/{id}'].get.parameters).toMatchObject([
    { name: 'id', in: 'path', schema: { pattern: '^-?\\d+$' } },
    { name: 'is_open', in: 'query', required: true, description: 'Only open orders', schema: { type: 'boolean' } },
    { name: 'page_size', in: 'query', required: false, schema: { type: 'integer', default: 20 } },
  ]);
});
