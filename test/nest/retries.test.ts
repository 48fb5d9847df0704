import 'reflect-metadata';
import { Body, Controller, Param, Post, UseInterceptors } from '@nestjs/common';
import { IsInt, IsOptional } from 'class-validator';
import { AsFile } from 'express-advice';
import { Route } from 'express-advice/nest';
import { retry } from 'rxjs';
import { expect, test } from 'vitest';
import { serveNest } from '../support/nest';
import { file, formOf } from '../support/uploads';

class Charge {
  @IsInt() amount: number;
}
class Photo {
  @AsFile({ maxBytes: 3 }) @IsOptional() photo?: File;
}

const tried = new WeakMap();
const failOnce = (controller, result) => {
  tried.set(controller, !tried.get(controller));
  if (tried.get(controller)) throw new Error('deadlock');
  return result;
};

@Controller()
class Charges {
  @Post('whole') whole(@Body() charge: Charge) {
    charge.amount *= 100;
    return failOnce(this, charge);
  }
  @Post('keyed/:id') keyed(@Body('charge') charge: Charge, @Param('id') _id: bigint) {
    return this.whole(charge);
  }
  @Post('contract') @Route({ body: [Charge] }) contract(@Body() [charge]: Charge[]) {
    return this.whole(charge);
  }
  @Post('photo') photo(@Body() { photo }: Photo) {
    return failOnce(this, { size: photo?.size });
  }
}

const retrying = { intercept: (_context, next) => next.handle().pipe(retry(1)) };

@Controller()
@UseInterceptors(retrying)
class Retried extends Charges {}

test.for([
  ['a controller', [[Retried]]],
  ['the app', [[Charges], {}, { setUp: (app) => app.useGlobalInterceptors(retrying) }]],
])('when an interceptor of %s retries, input is bound anew, and a refusal stands', async ([, args]) => {
  const { post } = await serveNest(...args);
  const charge = { amount: 5 };
  for (const [path, body] of [
    ['/whole', charge],
    ['/keyed/1', { charge }],
    ['/contract', [charge]],
  ])
    expect((await post(path, body)).json).toEqual({ amount: 500 });
  expect((await post('/photo', ...(await formOf(['photo', file('abc')])))).json).toEqual({ size: 3 });
  expect((await post('/photo', ...(await formOf(['photo', file('abcd')])))).status).toBe(413);
});
