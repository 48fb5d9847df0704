import { Readable } from 'node:stream';
import {
  Body,
  type CallHandler,
  Controller,
  type ExecutionContext,
  Get,
  Module,
  Param,
  Post,
  Query,
  SerializeOptions,
  StandardSchemaValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Exclude } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { Mask } from 'express-advice';
import { AdviceModule, Route } from 'express-advice/nest';
import { map } from 'rxjs';

class User {
  name = 'Ann';
  @Mask({ first: 3, last: 4 }) phone = '13812345678';
  @Exclude() hash = 'secret';
}

class Login {
  @IsEmail() email!: string;
}

async function* from(...items: unknown[]) {
  for (const item of items) {
    if (item instanceof Error) throw item;
    yield item;
  }
}

let open = 0;

const RESULTS: Record<string, () => unknown> = {
  generator: () => from(new User(), new User()),
  readable: () => Readable.from([new User(), new User()]),
  web: () => ReadableStream.from([new User(), new User()]),
  nested: () => from({ by: [new User()] }),
  text: () => from('a', 'b'),
  bytes: () => Readable.from([Buffer.from('ab')], { objectMode: false }),
  empty: () => from(),
  failing: () => from(new Error('secret')),
  broken: () => from(new User(), new Error('secret')),
  response: () => new Response('ab', { status: 202, headers: { 'content-type': 'text/x-own' } }),
  redirect: () => Response.redirect('https://example.com/', 307),
  async *endless() {
    open++;
    try {
      for (;;) yield new User();
    } finally {
      open--;
    }
  },
  open: () => ({ open }),
};

/** It takes any text but "bad", and shouts it. */
const shout = {
  '~standard': {
    version: 1 as const,
    vendor: 'own',
    validate: (value: unknown) =>
      JSON.stringify(value).includes('bad')
        ? { issues: [{ message: 'Not that word' }] }
        : { value: JSON.stringify(value).toUpperCase() },
  },
};

@Controller()
class FeaturesController {
  @Get('result/:name') result(@Param('name') name: string) {
    return RESULTS[name]?.();
  }

  @Get('typed') @SerializeOptions({ type: User }) typed() {
    return from({ ...new User() });
  }

  @Get('contract') @Route({ returns: [User] }) contract() {
    return from({ ...new User() });
  }

  @Post('schema') schema(@Body({ schema: shout }) login: Login, @Query('page', { schema: shout }) page: number) {
    return { login, page };
  }
}

const interceptor = {
  intercept(context: ExecutionContext, next: CallHandler) {
    const asked = context.switchToHttp().getRequest().headers['x-intercept'];
    const change = (data: unknown) => (asked === 'wrap' ? { data } : asked === 'replace' ? { notice: 'Closed' } : data);
    return next.handle().pipe(map(change));
  },
};

@Module({ imports: [AdviceModule.forRoot()], controllers: [FeaturesController] })
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: false });
app.useGlobalPipes(new StandardSchemaValidationPipe()).useGlobalInterceptors(interceptor);
await app.listen(0, '127.0.0.1');
console.log(`Started ${JSON.stringify({ port: app.getHttpServer().address().port })}`);
