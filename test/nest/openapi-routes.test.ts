import 'reflect-metadata';
import { All, Controller, Get, Module, Param, VERSION_NEUTRAL, Version, VersioningType } from '@nestjs/common';
import { NestFactory, RouterModule } from '@nestjs/core';
import { ApiExcludeEndpoint, ApiOperation, ApiTags, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { AsInt, AsString, envelopes } from 'express-advice';
import { AdviceModule, completeOpenApi, Route } from 'express-advice/nest';
import { expect, onTestFinished, test } from 'vitest';
import { jsonOf, serveDocumented } from '../support/swagger';

class Cat {
  @AsString() name = 'Tom';
}
class Dog {
  @AsInt() age = 3;
}

const advice = () => AdviceModule.forRoot({ envelope: envelopes.nest });

/** The name of the class that each GET is said to return. */
const returnsOf = ({ paths }) =>
  Object.fromEntries(
    Object.keys(paths).map((path) => {
      const response = paths[path].get.responses[200];
      return [path, response.content && jsonOf(response).$ref.split('/').at(-1)];
    }),
  );

@Controller(['cats', 'felines'])
class Cats {
  @Get(['', ':id/twin']) find(): Cat {
    return new Cat();
  }
}
@Controller('api/cats')
class Nested {
  @Get() find(): Dog {
    return new Dog();
  }
}
@Controller('health')
class Health {
  @Get() find(): Dog {
    return new Dog();
  }
}

test.for([
  [false, '/api'],
  [true, ''],
])(
  'a global prefix, its exclusions and lists of paths, with ignoreGlobalPrefix: %s',
  async ([ignoreGlobalPrefix, prefix]) => {
    const served = await serveDocumented(
      [Cats, Nested, Health],
      {},
      {
        setUp: (app) => app.setGlobalPrefix('api', { exclude: ['health'] }),
        swagger: { ignoreGlobalPrefix, operationIdFactory: () => `op${Math.random()}` },
      },
    );
    expect(returnsOf(served)).toEqual({
      [`${prefix}/cats`]: 'Cat',
      [`${prefix}/cats/{id}/twin`]: 'Cat',
      [`${prefix}/felines`]: 'Cat',
      [`${prefix}/felines/{id}/twin`]: 'Cat',
      [`${prefix}/api/cats`]: 'Dog',
      '/health': 'Dog',
    });
  },
);

test('versions in the path, and the paths of RouterModule', async () => {
  @Controller('pets')
  class Pets {
    @Get() first(): Cat {
      return new Cat();
    }
    @Get() @Version(['2', VERSION_NEUTRAL]) second(): Dog {
      return new Dog();
    }
  }
  @Module({ controllers: [Pets] })
  class Shop {}
  const served = await serveDocumented(
    [],
    {},
    {
      imports: [advice(), Shop, RouterModule.register([{ path: 'shop', module: Shop }])],
      setUp: (app) => app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
    },
  );
  expect(returnsOf(served)).toEqual({ '/v1/shop/pets': 'Cat', '/v2/shop/pets': 'Dog', '/shop/pets': 'Dog' });
  expect((await served.get('/v2/shop/pets')).json).toEqual({ age: 3 });
});

test('wildcards, optional parts and @All', async () => {
  @Controller()
  class Odd {
    @Get('files/*path') file(@Param('path') _path: string): Cat {
      return new Cat();
    }
    @Get('old/*') old(): Cat {
      return new Cat();
    }
    @Get('pets{/:id}') pet(): Dog {
      return new Dog();
    }
    @All('any') any(): Dog {
      return new Dog();
    }
  }
  const app = await NestFactory.create(
    { module: class Root {}, imports: [advice()], controllers: [Odd] },
    { logger: false },
  );
  onTestFinished(() => app.close());
  const document = completeOpenApi(app, SwaggerModule.createDocument(app, new DocumentBuilder().build()));
  expect(returnsOf(document)).toEqual({
    '/files/{path}': 'Cat',
    '/old/{path}': 'Cat',
    '/pets/{id}': 'Dog',
    '/any': 'Dog',
  });
});

@Controller({ path: 'pets', version: '1' })
@ApiTags('pets')
class OldPets {
  @Get() list(): Cat {
    return new Cat();
  }
}
@Controller({ path: 'pets', version: '2' })
@ApiTags('pets')
class NewPets {
  @Get() list(): Dog {
    return new Dog();
  }
}
@Module({ controllers: [OldPets] })
class Old {}
@Module({ controllers: [NewPets] })
class New {}

const byHeader = (swagger) =>
  serveDocumented(
    [],
    {},
    {
      imports: [advice(), Old, New],
      setUp: (app) => app.enableVersioning({ type: VersioningType.HEADER, header: 'x-version' }),
      swagger,
    },
  );

test('of two handlers at one path, the one that Swagger has listed is described', async () => {
  expect(returnsOf(await byHeader({ include: [Old] }))).toEqual({ '/pets': 'Cat' });
  expect(returnsOf(await byHeader({}))).toEqual({ '/pets': 'Dog' });
});

test('an operation that could be either is left, with a warning', async () => {
  const { paths, original, raw } = await byHeader({ include: [Old], operationIdFactory: (_, method) => method });
  expect(paths).toEqual(original.paths);
  expect(raw.warnings).toEqual([expect.stringMatching(/GET \/pets .* OldPets.list or NewPets.list; give each/)]);
});

test('excluded endpoints stay out, and a contract has its say', async () => {
  @Controller()
  class Some {
    @Get('a')
    @ApiOperation({ operationId: 'mine', summary: 'One' })
    @Route({ openApi: { deprecated: true } })
    a(): Cat {
      return new Cat();
    }
    @Get('a') @ApiExcludeEndpoint() shadow(): Dog {
      return new Dog();
    }
    @Get('b') @Route({ openApi: false }) b(): Dog {
      return new Dog();
    }
  }
  const served = await serveDocumented([Some]);
  expect(returnsOf(served)).toEqual({ '/a': 'Cat' });
  expect(served.paths['/a'].get).toMatchObject({ operationId: 'mine', summary: 'One', deprecated: true });
  expect(served.schemas).not.toHaveProperty('Dog');
});

test('an app of a testing module is described, also once it has started', async () => {
  const module = await Test.createTestingModule({ imports: [advice()], controllers: [Health] }).compile();
  const app = await module.createNestApplication().init();
  onTestFinished(() => app.close());
  const document = completeOpenApi(app, SwaggerModule.createDocument(app, new DocumentBuilder().build()));
  expect(returnsOf(document)).toEqual({ '/health': 'Dog' });
});

test('an app without the module, and wrong arguments, are refused with the remedy', async () => {
  const app = await NestFactory.create(Old, { logger: false });
  onTestFinished(() => app.close());
  const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  expect(() => completeOpenApi(app, document)).toThrow('this app has no AdviceModule; import AdviceModule.forRoot()');
  expect(() => completeOpenApi(document as never, document)).toThrow('the app must be what NestFactory.create() gives');
  expect(() => completeOpenApi(app, new DocumentBuilder().build() as never)).toThrow('SwaggerModule.createDocument()');
});
