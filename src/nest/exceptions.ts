import { STATUS_CODES } from 'node:http';
import type { ArgumentsHost, ExceptionFilter, HttpException } from '@nestjs/common';
import { linksOf, runChain } from '../advice/chain';
import { nestErrorOf } from '../advice/nest-envelope';
import { ApiError, BindingError } from '../base/errors';
import { type Awaitable, andThen, type Fields } from '../base/values';
import type { Exchange } from '../express/exchange';
import { failureOf } from '../express/failures';
import { Lifetime } from '../express/response/lifetime';
import { common, core } from './peers';
import { Visit } from './visit';

export const logger = new common.Logger('express-advice');

/** The error of ours behind an exception, and behind that exception's body. */
const origins = new WeakMap<object, ApiError>();
/** The issues of a parameter's DTO, as `ValidationPipe` would list them. */
const pipeLines = new WeakMap<ApiError, readonly string[]>();

export function originOf(exceptionOrBody: unknown): ApiError | undefined {
  return origins.get(exceptionOrBody as object);
}

export function noteLines(error: BindingError, lines: readonly string[]): void {
  pipeLines.set(error, lines);
}

/** An app's filters and interceptors know NestJS's exceptions, and take any other error for a crash. */
export function asException(error: unknown, exchange: Exchange): unknown {
  if (Lifetime.isAbort(exchange.res, error)) return new common.HttpException('Client Closed Request', 499);
  if (!(error instanceof ApiError)) return error;
  if (error instanceof BindingError) for (const fault of error.faults) logger.error(fault);
  const step = exchange.now();
  step.caller.pin({ forgivesZone: true });
  const failure = failureOf(error, step);
  const body = nestErrorOf(failure, step.caller.locale, pipeLines.get(error));

  const name = `${STATUS_CODES[failure.status]?.replace(/\W/g, '')}Exception`;
  const Exception = (common as Fields)[name] as (new (body: object, options: object) => HttpException) | undefined;
  const options = { cause: error };
  const exception = Exception ? new Exception(body, options) : new common.HttpException(body, failure.status, options);
  origins.set(exception, error).set(body, error);
  return exception;
}

/** Passes an error through the `handleError` hooks, and gives what NestJS's filters are to see. */
export function advised(error: unknown, exchange: Exchange): Awaitable<{ thrown: unknown }> {
  const step = exchange.now();
  const hooks = linksOf(step.config.advices, 'handleError');
  const original = originOf(error) ?? error;
  const outcome = (value: unknown) => ({ thrown: asException(value === original ? error : value, exchange) });
  if (hooks.length === 0) return outcome(original);
  const chain = async () => runChain(hooks, original, step.context());
  return chain().then(({ value }) => outcome(value), outcome);
}

/** The last of the filters, for an `ApiError` that a guard or a middleware throws, where no interceptor sees it. */
export class ApiErrorFilter implements ExceptionFilter {
  constructor(private readonly adapter: ConstructorParameters<typeof core.BaseExceptionFilter>[0]) {}

  catch(error: ApiError, host: ArgumentsHost): Awaitable<unknown> {
    const visit = host.getType() === 'http' && Visit.of(host.getArgByIndex(1));
    if (!visit) throw error;
    return andThen(advised(error, visit.exchange), ({ thrown }) =>
      new core.BaseExceptionFilter(this.adapter).catch(thrown, host),
    );
  }
}
common.Catch(ApiError)(ApiErrorFilter);
