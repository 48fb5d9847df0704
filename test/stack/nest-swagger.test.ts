import 'reflect-metadata';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Body, Controller, Get, Module, NotFoundException, Param, Post, Query, VersioningType } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiOkResponse, ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { IsEmail, IsOptional } from 'class-validator';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client';
import { describedBy, expectValidDocument, schemaChecker } from '../support/openapi';
import { createProject } from './nest/project';

const project = createProject(12, 'commonjs');
afterAll(project.remove);
const load = createRequire(join(project.folder, 'main.js'));
const { AsLong, AsString, createMapper, Dict, envelopes } = load('express-advice');
const { AdviceModule, completeOpenApi } = load('express-advice/nest');

class NewUser {
  @IsEmail() email;
  @AsString() @IsOptional() nickName;
}
class User {
  @AsLong() id = 9007199254740993n;
  @Dict({ a: 'Active' }) @AsString() state = 'a';
  @ApiProperty({ type: String, nullable: true }) motto = null;
  @ApiProperty({ type: String }) @Exclude() password = 'secret';
}

/** What tsc records. */
const takes = (...types) => Reflect.metadata('design:paramtypes', types);

@Controller('users')
class Users {
  @Post()
  @ApiOkResponse({ type: User })
  @takes(NewUser)
  create(@Body() _user) {
    return new User();
  }

  @Get(':id')
  @ApiOkResponse({ type: User })
  @takes(BigInt, Object)
  find(@Param('id') id, @Query({ schema: createMapper().schema({ tag: String }, { from: 'query' }) }) _query) {
    if (id === 0n) throw new NotFoundException();
    return new User();
  }
}

test.for([
  ['3.0.0', 'nest'],
  ['3.1.0', 'status'],
])("Nest 12's document of OpenAPI %s is true under envelopes.%s", async ([version, envelope]) => {
  @Module({
    imports: [AdviceModule.forRoot({ envelope: envelopes[envelope], naming: 'snake_case' })],
    controllers: [Users],
  })
  class AppModule {}
  const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false, forceCloseConnections: true });
  onTestFinished(() => app.close());
  app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
  const config = new DocumentBuilder().setOpenAPIVersion(version).build();
  const document = completeOpenApi(app, SwaggerModule.createDocument(app, config));
  SwaggerModule.setup('docs', app, document);
  const client = clientOf((await app.listen(0, '127.0.0.1')).address().port);

  await expectValidDocument(document);
  expect((await client.get('/docs-json')).json).toEqual(document);
  expect(Object.keys(document.components.schemas.User.properties)).toEqual(['id', 'state', 'state_name', 'motto']);
  const { parameters } = document.paths['/api/v1/users/{id}'].get;
  expect(parameters.map(({ name }) => name).sort()).toEqual(['id', 'tag']);

  const { get, post } = describedBy(document, client);
  expect((await get('/api/v1/users/1?tag=a')).text).toContain('"state_name":"Active"');
  expect((await get('/api/v1/users/0?tag=a')).status).toBe(404);
  const faultOf = schemaChecker(document);
  const { schema } = document.paths['/api/v1/users'].post.requestBody.content['application/json'];
  for (const [body, status] of [
    [{ email: 'a@example.com', nick_name: null }, 201],
    [{ email: 'a@example.com', nick_name: [] }, 400],
    [{ email: 'a' }, 400],
  ])
    expect([(await post('/api/v1/users', body)).status, !faultOf(schema, body)]).toEqual([status, status === 201]);
});
