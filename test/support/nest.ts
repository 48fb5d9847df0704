import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { envelopes } from 'express-advice';
import { AdviceModule } from 'express-advice/nest';
import { onTestFinished } from 'vitest';
import { clientOf } from './client';

/** Starts a made app for the length of one test. */
export async function listenNest(app) {
  onTestFinished(() => app.close());
  await app.listen(0, '127.0.0.1');
  return { ...clientOf(app.getHttpServer().address().port), app };
}

/**
 * Starts an app with `AdviceModule`, by default with `envelopes.nest`. `setUp` stands for main.ts. What NestJS logs is in
 * `warnings` and `errors`.
 */
export async function serveNest(controllers, options = {}, { setUp = (_app) => {}, create = {}, ...module } = {}) {
  const warnings = [];
  const errors = [];
  const logger = { log() {}, warn: (message) => warnings.push(message), error: (error) => errors.push(error) };
  class AppModule {}
  const imports = [AdviceModule.forRoot({ envelope: envelopes.nest, ...options })];
  Module({ controllers, imports, ...module })(AppModule);
  const app = await NestFactory.create(AppModule, {
    logger,
    abortOnError: false,
    forceCloseConnections: true,
    ...create,
  });
  await setUp(app);
  return { ...(await listenNest(app)), warnings, errors };
}
