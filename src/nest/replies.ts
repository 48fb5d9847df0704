import { STATUS_CODES } from 'node:http';
import type { NextFunction } from 'express';
import { envelopes } from '../advice/envelopes';
import { WrittenReply } from '../advice/reply';
import { type Fields, isPlainObject } from '../base/values';
import { failureOf } from '../express/failures';
import { sendAnswer } from '../express/response/answer';
import type { Step } from '../express/step';
import { originOf } from './exceptions';
import { failLate } from './interceptors';
import { common } from './peers';
import type { Visit } from './visit';

// NestJS hands each result and each filter's answer to its adapter's `reply`. That gives objects to `res.json`, but null
// and primitives to `res.send`, past the envelope.

/** Sends a body by our rules, or gives false to leave it to NestJS. Only a filter names a status. */
export function sendReply(visit: Visit, body: unknown, status: number | undefined): boolean {
  const { res, responder } = visit.exchange;
  if (body instanceof common.StreamableFile) return false;
  if (status === undefined) return visit.held ? sendHeld(visit, visit.held, body) : sendData(visit, body);
  if (responder.isBusy || typeof body !== 'object' || body === null) return false;
  res.status(status);
  return status >= 400 && sendError(visit, body as Fields, status);
}

function sendHeld(visit: Visit, { result, shown }: NonNullable<Visit['held']>, body: unknown): boolean {
  // An interceptor has answered in the stream's place, or NestJS 12 has found the stream empty.
  if (shown && body !== shown && !(isPlainObject(body) && Object.values(body).includes(shown)))
    return body !== undefined && sendData(visit, body);
  const next = visit.exchange.req.next as NextFunction;
  visit.exchange.responder.handler.returned = result;
  sendAnswer(result, visit.exchange, (error?: unknown) => failLate(error, visit, next));
  return true;
}

function sendData(visit: Visit, body: unknown): boolean {
  const { exchange, written, wasObject, site } = visit;
  // A response outlives its sending, and the collector would copy the whole tree with it.
  visit.written = undefined;
  const { res, responder } = exchange;
  if (responder.isBusy || res.headersSent) return body === undefined;
  const instructions = written?.options;
  if ((typeof body !== 'object' || body === null) && !(wasObject && body === written?.data)) {
    const step = exchange.now();
    const type = res.get('Content-Type');
    // A handler that names another type means its text as it is.
    if (type !== undefined && !/\bjson\b/i.test(type)) return false;
    if ((instructions?.bare || isBare(step)) && !step.config.advices.some((advice) => advice.beforeSend)) return false;
  }
  const isUntouched = written !== undefined && !site.hasInterceptors;
  res.json(new WrittenReply(body, instructions ?? {}, isUntouched ? 'all' : 'most'));
  return true;
}

function sendError(visit: Visit, body: Fields, status: number): boolean {
  const { exchange } = visit;
  const { req, res, responder } = exchange;
  const step = exchange.now();
  if (step.config.isPlain) return false;
  const error = originOf(body);
  const hasData = error?.data !== undefined && error.data !== null && step.declared() !== null;
  if (!error && !isStandard(body)) return false;

  if (isBare(step) && !hasData) res.json(new WrittenReply(body, { bare: true }, 'most'));
  else {
    const message = [body.message ?? STATUS_CODES[status]].flat().join('; ');
    const code = (body.errorCode as string | undefined) ?? status;
    const failure = error ? failureOf(error, step) : { code, message, errors: undefined };
    const next = req.next as NextFunction;
    res.removeHeader('Content-Type');
    responder.sendFailure(step, failure, error?.data, (cause) => failLate(cause, visit, next));
  }
  return true;
}

function isBare({ config: { envelope } }: Step): boolean {
  return envelope === false || envelope === envelopes.nest;
}

const STANDARD_KEYS = ['statusCode', 'message', 'error', 'errorCode'];

/** Whether it is the body that NestJS makes of an exception's message. Any other is the app's own data. */
function isStandard(body: Fields): boolean {
  return (
    isPlainObject(body) &&
    typeof body.statusCode === 'number' &&
    Object.entries(body).every(
      ([key, value]) => STANDARD_KEYS.includes(key) && [value].flat().every((item) => typeof item !== 'object'),
    )
  );
}
