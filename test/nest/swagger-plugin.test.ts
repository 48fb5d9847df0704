import { isQuick } from '../support/processes';
import 'reflect-metadata';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { completeOpenApi, Route } from 'express-advice/nest';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { serveNest } from '../support/nest';

const require = createRequire(import.meta.url);

const SOURCES = {
  'note.dto.ts': `
    import { ApiHideProperty } from '@nestjs/swagger';
    import { Exclude } from 'class-transformer';
    export class Note {
      title!: string;
      tags?: string[];
      @ApiHideProperty() draft?: string;
      @Exclude() secret?: string;
    }`,
  'notes.controller.ts': `
    import { Body, Controller, Post } from '@nestjs/common';
    import { Note } from './note.dto';
    @Controller()
    export class Notes {
      @Post() async create(@Body() note: Note): Promise<Note> {
        return { ...note, draft: 'a', secret: 'b' };
      }
    }`,
};

/** Compiles as the NestJS CLI does with Swagger's plugin, and loads the result. */
function compileWithPlugin() {
  mkdirSync('.scratch', { recursive: true });
  const folder = resolve(mkdtempSync('.scratch/plugin-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = Object.keys(SOURCES).map((name) => join(folder, name));
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(join(folder, name), text);
  const options = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, strict: true, types: [] };
  const program = ts.createProgram(files, { ...options, experimentalDecorators: true, emitDecoratorMetadata: true });
  program.emit(undefined, undefined, undefined, false, {
    before: [require('@nestjs/swagger/plugin').before({}, program)],
  });
  return Object.assign({}, ...files.map((file) => require(file.replace(/ts$/, 'js'))));
}

test.skipIf(isQuick)("fields that only Swagger's compiler plugin knows are bound, sent and described", async () => {
  const { Note, Notes } = compileWithPlugin();
  Route({ returns: Note })(Notes.prototype, 'create', undefined);
  const { post, app } = await serveNest([Notes]);
  expect((await post('/', { title: 't', tags: ['x'], other: 1 })).json).toEqual({ title: 't', tags: ['x'] });
  const { schemas } = completeOpenApi(app, SwaggerModule.createDocument(app, new DocumentBuilder().build())).components;
  expect(schemas.Note).toMatchObject({ required: ['title'] });
  expect(schemas.Note.properties).toEqual({
    title: { type: 'string' },
    tags: { type: 'array', items: { type: 'string' } },
  });
});
