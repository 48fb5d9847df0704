import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { type Link, runChain } from '../advice/chain';
import { type Awaitable, andThen, type Fields, isObject, memo, setOwn } from '../base/values';
import type { Endpoint } from '../express/endpoint';
import type { Exchange } from '../express/exchange';
import { prepare } from '../express/prepare';
import { receiveBody } from '../express/request/receive-body';
import type { Step } from '../express/step';
import { type Binder, binderOf } from '../mapper/read/bind';
import type { Settings } from '../mapper/settings';
import type { Argument } from './arguments';
import { bindDto } from './dto';
import type { Arrival } from './visit';

/** For each part as NestJS will take it from the request, its DTOs by class. A pipe is given no request to look in. */
const dtos = new WeakMap<object, Map<unknown, unknown>>();

/** The first of the global pipes. It swaps a whole part for the DTO that was bound from it. */
export const dtoPipe: PipeTransform = {
  transform(value: unknown, { metatype }: ArgumentMetadata): unknown {
    const bound = dtos.get(value as object);
    return bound?.has(metatype) ? bound.get(metatype) : value;
  },
};

const binders = new WeakMap<Settings, WeakMap<Endpoint, Map<Argument, Binder>>>();

export function binderFor(argument: Argument, endpoint: Endpoint, settings: Settings): Binder {
  const ofEndpoint = memo(
    memo(binders, settings, () => new WeakMap()),
    endpoint,
    () => new Map(),
  );
  return memo(ofEndpoint, argument, () => {
    const { shape, part, isDto } = argument;
    // The other keys of the part are no concern of one value.
    const alone = { unknownFields: 'strip', validatorOptions: { forbidNonWhitelisted: false } } as const;
    return binderOf(settings, shape, part, isDto ? endpoint.options : alone);
  });
}

/** Binds the contract's parts and then the parameters, and leaves the results where NestJS will take the arguments from. */
export function bindRequest(at: Arrival, exchange: Exchange): Awaitable<unknown> {
  const { handler, viewed, replaced } = at;
  // Each try starts from the request, since the handler may have changed what the last one gave it.
  for (const [part, sent] of replaced) exchange.parts.put(part, sent);
  const { endpoint, hasContract, args } = handler;
  const readsBody = args.some(({ part }) => part === 'body');
  return andThen(hasContract ? prepare(exchange, endpoint, viewed) : undefined, () => {
    exchange.body.job?.handOver(undefined);
    // An interceptor may have read the body since `advice()` saw it, as FileInterceptor does.
    const received = readsBody ? receiveBody(exchange, exchange.now(), endpoint) : undefined;
    return andThen(received, () => (args.length === 0 ? undefined : bindArguments(at, exchange)));
  });
}

function bindArguments({ handler: { args }, viewed, replaced }: Arrival, exchange: Exchange): Awaitable<unknown> {
  const { req, res, parts } = exchange;
  if (res.headersSent) return undefined;
  const step = exchange.now();
  const bound = new Map<Argument, unknown>();
  const links = args.map(
    (argument): Link =>
      () =>
        andThen(bindArgument(argument, exchange, step, viewed), (result) => {
          if (result) bound.set(argument, result.value);
        }),
  );
  return andThen(runChain(links, undefined, step.context()), () => {
    for (const [{ part, key }, value] of bound) {
      if (key === undefined) continue;
      const { configurable = true, writable } = Object.getOwnPropertyDescriptor(req, part) ?? {};
      // A middleware has fixed the part in its place, so it can only be changed inside.
      if (!configurable && !writable) setOwn(req[part], key, value);
      else {
        if (!replaced.has(part)) replaced.set(part, req[part]);
        parts.put(part, { ...req[part], [key]: value });
      }
    }
    for (const [{ part, key, type }, value] of bound) {
      if (key !== undefined) continue;
      // Express 5 parses the query anew each time that it is asked for.
      if (!Object.hasOwn(req, part) || !isObject(req[part])) parts.put(part, req[part] ?? {});
      memo(dtos, req[part], () => new Map()).set(type, value);
    }
  });
}

/** It gives nothing where NestJS's own value will do. */
function bindArgument(
  argument: Argument,
  { req, parts }: Exchange,
  step: Step,
  viewed: Endpoint,
): Awaitable<{ value: unknown } | undefined> {
  const { part, key, type, isDto, mayBeLoaded } = argument;
  const binder = binderFor(argument, viewed, step.caller.settings);
  const sent = key === undefined ? undefined : (req[part] as Fields | undefined)?.[key];
  if (key === undefined || isDto) {
    if (mayBeLoaded && sent !== undefined && typeof sent !== 'object') return undefined;
    return bindDto(argument, binder, parts, step, viewed);
  }
  // TypeScript does not record whether a parameter is optional.
  if (sent === undefined || sent === null || (type === String && typeof sent === 'string')) return undefined;
  // A wildcard gives the steps of its path as a list, which `ValidationPipe` joins.
  if (type === String && part === 'params') return { value: String(sent) };
  if (sent === '') return { value: undefined };
  return andThen(
    parts.take(binder, step, (input) => input),
    ({ value }) => ({ value: (value as Fields)[key] }),
  );
}
