import { isDeepStrictEqual } from 'node:util';
import type { Request } from 'express';
import { type Link, linksOf, runChain } from '../../advice/chain';
import { BindingError, type RequestPart, takesInvalidStatus } from '../../base/errors';
import type { Limits } from '../../base/limits';
import { type Awaitable, andThen, isObject, rethrowing } from '../../base/values';
import { UTF_8 } from '../../body/charset';
import { asBytes, nestKeys, parseForm } from '../../body/form';
import { type Binder, bind, type Input } from '../../mapper/read/bind';
import { Refusal } from '../../messages/refusal';
import type { Step } from '../step';
import { cookiesOf } from './cookies';
import type { Body } from './parse-body';
import { RequestJob } from './request-job';
import { isImportBinder, startImport } from './start-import';

/** A part that was bound: what it was made from, and what it replaced on the request. */
interface Replacement {
  readonly input: Input;
  readonly bound: unknown;
  readonly sent: unknown;
}

/** Express has its own use for `req.headers`, and cookie-parser for `req.cookies`. */
const BOUND_AS: Partial<Record<RequestPart, string>> = { headers: 'boundHeaders', cookies: 'boundCookies' };

/** Binds a request's parts, and remembers how they came, so that whoever needs that does not see what we made of them. */
export class Parts {
  private readonly replaced: Partial<Record<RequestPart, Replacement>> = {};

  constructor(
    private readonly req: Request,
    private readonly body: Body,
  ) {}

  /** Converts and validates them all, passes each through `afterBind`, and puts it where the handler looks for it. */
  bind(binders: readonly Binder[], step: Step): Awaitable<unknown> {
    const inputs = binders.map((binder) => this.inputOf(binder, step));
    const hooks = linksOf(step.config.advices, 'afterBind');
    const deliveries = inputs.map(
      (input, index): Link =>
        (values) => {
          const { binder } = input;
          if (isImportBinder(binder)) {
            this.body.job ??= new RequestJob(step.res);
            return this.deliver(input, startImport(binder, input, step, this.body.job));
          }
          const context = Object.assign(step.context(), { in: input.binder.part });
          const bound = (values as unknown[])[index];
          if (BOUND_AS[binder.part]) keepFields(this.replaced[binder.part]?.bound, bound);
          return andThen(runChain(hooks, bound, context), ({ value }) => this.deliver(input, value));
        },
    );
    return runChain([() => bindAll(inputs, step), ...deliveries], undefined, step.context());
  }

  /** Binds what `pick` chooses of a part, and leaves the request as it is. */
  take(binder: Binder, step: Step, pick: (input: Input) => Input): Awaitable<{ value: unknown }> {
    const hooks = linksOf(step.config.advices, 'afterBind');
    return andThen(bindAll([pick(this.asShown(this.inputOf(binder, step), step))], step), ([value]) =>
      hooks.length === 0 ? { value } : runChain(hooks, value, Object.assign(step.context(), { in: binder.part })),
    );
  }

  /** Text with the keys that the request shows. A guard that has checked `id` there must not be passed by `id[]` or `id.0`. */
  private asShown(input: Input, { config }: Step): Input {
    const { part } = input.binder;
    if (!input.fromText || input.parsed instanceof Refusal) return input;
    const isFormatted = part === 'query' && config.formats.length > 0;
    return { ...input, parsed: { value: { ...this.req[part], ...(isFormatted && { format: undefined }) } } };
  }

  /** Calls the app's `scope` or `timeZone`, to which the keys that binding has stripped are still there. */
  asSent<T>(ask: () => T): T {
    const { req } = this;
    const parts = (['params', 'query', 'body'] as const).filter((part) => isObject(this.replaced[part]?.sent));
    const current = parts.map((part) => req[part]);
    parts.forEach((part, index) => {
      const defined = Object.entries(current[index] ?? {}).filter(([, value]) => value !== undefined);
      const both = Object.getOwnPropertyDescriptors({
        ...(this.replaced[part]?.sent as object),
        ...Object.fromEntries(defined),
      });
      this.put(part, Object.create(Object.getPrototypeOf(current[index] ?? {}), both));
    });
    try {
      return ask();
    } finally {
      parts.forEach((part, index) => void this.put(part, current[index]));
    }
  }

  /** A second `route()` on the way starts from the request again. */
  private earlier(part: RequestPart): Replacement | undefined {
    const earlier = this.replaced[part];
    return !BOUND_AS[part] && earlier?.bound === this.req[part] ? earlier : undefined;
  }

  private inputOf(binder: Binder, { config, caller }: Step): Input {
    const { mount } = config;
    const { part } = binder;
    const earlier = this.earlier(part);
    if (earlier) return { ...earlier.input, binder };
    try {
      if (part === 'body') return { binder, ...this.body.forBinding(mount) };
      if (part === 'cookies')
        return {
          binder,
          parsed: cookiesOf(this.req, mount.settings.limits),
          fromText: true,
        };
      let value = part === 'query' ? queryOf(this.req, mount.settings.limits) : this.req[part];
      // It has chosen the format, and is neither an unknown key nor a field's.
      if (part === 'query' && config.formats.length > 0 && isObject(value)) value = { ...value, format: undefined };
      return { binder, parsed: { value }, fromText: true };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status !== 400) throw caller.errorFor(error, part);
      return { binder, parsed: error, fromText: true };
    }
  }

  private deliver(input: Input, bound: unknown): void {
    const { part } = input.binder;
    this.replaced[part] = { input, bound, sent: (input.parsed as { value?: unknown }).value };
    this.put(BOUND_AS[part] ?? part, bound);
  }

  /** In Express 5 `req.query` is a getter, which cannot be assigned to. */
  put(property: string, value: unknown): void {
    const descriptor = { value, writable: true, enumerable: true, configurable: true };
    // The app may have made it a property of its own, which can be set but not defined again.
    if (!Reflect.defineProperty(this.req, property, descriptor)) Object.assign(this.req, { [property]: value });
  }
}

/** What an earlier contract has bound stays readable. It is not enumerable, since the later class would not hide it. */
function keepFields(earlier: unknown, bound: unknown): void {
  if (!isObject(earlier) || !isObject(bound)) return;
  for (const [key, field] of Object.entries(Object.getOwnPropertyDescriptors(earlier)))
    if (!(key in bound)) Reflect.defineProperty(bound, key, { ...field, enumerable: false });
}

/** A request of which one part could not even be parsed is a 400, whatever is wrong with the others. */
function bindAll(inputs: readonly Input[], { config, caller }: Step): Awaitable<unknown[]> {
  const { invalidStatus } = config;
  if (invalidStatus === 400) return bind(inputs, caller);
  return rethrowing(
    () => bind(inputs, caller),
    (error) => {
      if (!takesInvalidStatus(error)) throw error;
      const status = inputs.some(({ parsed }) => parsed instanceof Refusal) ? 400 : invalidStatus;
      throw new BindingError(error.issues, { status, message: error.message, faults: error.faults });
    },
  );
}

/**
 * Express 4 and 5 parse queries differently, and both cut them short in silence, so we parse our own. But the app's own
 * parser, and what its middleware has put in `req.query`, count for more.
 */
function queryOf(req: Request, limits: Limits): unknown {
  const text = /\?([^#]*)/.exec(req.url)?.[1] ?? '';
  const hasOwnParser = typeof req.app.get('query parser') === 'function';
  const own = parseForm(/[^\0-\xff]/.test(text) ? asBytes(text) : text, {
    charset: UTF_8,
    limits,
    keyLimit: 'queryKeys',
    dots: true,
  });
  const isChanged =
    Object.hasOwn(req, 'query') && !isDeepStrictEqual(req.query, req.app.get('query parser fn')?.(text));
  return hasOwnParser || (isChanged && req.app.get('query parser')) ? nestKeys(req.query, limits, 'queryKeys') : own;
}
