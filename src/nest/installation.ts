import type { AbstractHttpAdapter, ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import type { NextFunction, Request, Response } from 'express';
import { DefinitionError, within } from '../base/options';
import { andThen, memo } from '../base/values';
import { middlewareOf } from '../express/advice';
import { Exchange } from '../express/exchange';
import { withRole } from '../express/layers';
import { type AdviceOptions, Mount } from '../express/mount';
import { binderFor, dtoPipe } from './binding';
import { checkLeftovers, checkPlatform, globalsOf, reportOtherTransports } from './checks';
import { ApiErrorFilter, advised, logger } from './exceptions';
import { type Handler, planHandler } from './handler';
import { attachInterceptors } from './interceptors';
import { isRoute, methodsIn, placeOf } from './metadata';
import { sendReply } from './replies';
import { type Site, Visit } from './visit';

/** On a handler's function, its method's name. A tracer that wraps the function copies its metadata. */
const NAME = 'express-advice:method';

/** The module in one app. NestJS makes it, and calls its two hooks. */
export class Installation implements Site {
  readonly mount: Mount;
  hasInterceptors = false;
  private readonly handlers = new Map<object, Map<string, Handler>>();
  private readonly mounted = new WeakSet<object>();

  constructor(
    options: AdviceOptions,
    private readonly host: HttpAdapterHost,
    private readonly config: ApplicationConfig,
    private readonly modules: ModulesContainer,
  ) {
    this.mount = within('AdviceModule', () => {
      if (typeof options !== 'object' || options === null) throw new DefinitionError('the options must be an object');
      return new Mount({ ...options, onWarning: options.onWarning ?? (({ message }) => logger.warn(message)) });
    });
    // A testing module gets its adapter only when it is made an app.
    if (host.httpAdapter) this.replaceParsers(host.httpAdapter);
    else host.init$.subscribe(() => host.httpAdapter && this.replaceParsers(host.httpAdapter));
  }

  /** Called for an HTTP app, when main.ts has set it up and before its routes are made. */
  configure(): void {
    within('AdviceModule', () => {
      const { config, mount } = this;
      const adapter = this.host.httpAdapter;
      checkPlatform(adapter.getType());
      if ([...this.modules.values()].filter(({ instance }) => instance instanceof Installation).length > 1)
        throw new DefinitionError('it is imported twice; import it once, in the root module');
      const handlers = this.planHandlers();
      checkLeftovers(
        config,
        handlers.map(({ method }) => method),
        mount.settings.warn,
      );
      for (const handler of handlers) this.adopt(handler);

      // With `bodyParser: false`, the app reads bodies in its own way.
      const unparsing = () => new Mount({ ...mount.options, parser: { type: () => false, ...mount.parser } });
      if (!this.mounted.has(adapter)) this.mountOn(adapter, unparsing(), false);
      this.hasInterceptors = globalsOf(config, 'Interceptors').length > 0;
      if (!config.getGlobalPipes().includes(dtoPipe)) config.getGlobalPipes().unshift(dtoPipe);
      config.getGlobalFilters().unshift(new ApiErrorFilter(adapter));
    });
  }

  onModuleInit(): void {
    reportOtherTransports(this.modules, this.config, this.mount.settings.warn);
  }

  planHandlers(): Handler[] {
    const hasPipes = globalsOf(this.config, 'Pipes').some((pipe) => pipe !== dtoPipe);
    return methodsIn(this.modules, 'controllers')
      .filter(isRoute)
      .map((method) => planHandler(method, this.mount.settings, hasPipes));
  }

  handlerOf(controller: object, callback: object): Handler {
    const handler = this.handlers.get(controller)?.get(Reflect.getMetadata(NAME, callback));
    if (!handler)
      throw new TypeError('AdviceModule does not know this handler, which was added or replaced after start-up');
    return handler;
  }

  private adopt(handler: Handler): void {
    const { method, endpoint, args } = handler;
    const { settings } = this.mount;
    // Mistakes that show only under the app's options stop the start too.
    within(placeOf(method), () => {
      endpoint.under(settings);
      for (const argument of args) binderFor(argument, endpoint, settings);
    });
    Reflect.defineMetadata(NAME, method.name, method.callback);
    memo(this.handlers, method.owner, () => new Map()).set(method.name, handler);
    attachInterceptors(handler);
  }

  /** In the place of NestJS's parsers, ours comes after CORS and after the middleware of main.ts. */
  private replaceParsers(adapter: AbstractHttpAdapter): void {
    if (adapter.getType() !== 'express') return;
    const { registerParserMiddleware } = adapter;
    adapter.registerParserMiddleware = (prefix, keepsRaw) => {
      this.mountOn(adapter, this.mount, Boolean(keepsRaw));
      if (this.mount.options.skip) registerParserMiddleware.call(adapter, prefix, keepsRaw);
    };
  }

  private mountOn(adapter: AbstractHttpAdapter, mount: Mount, keepsRaw: boolean): void {
    this.mounted.add(adapter);
    const middleware = middlewareOf(mount);
    const visitOf = (res: Response) =>
      Visit.of(res) ?? new Visit(this, Exchange.of(res) ?? Exchange.enter(res.req, res, mount));

    function expressAdvice(req: Request, res: Response, next: NextFunction): void {
      const proceed = (error?: unknown) => {
        const { exchange } = visitOf(res);
        if (keepsRaw && exchange.body.raw) Object.assign(req, { rawBody: exchange.body.raw });
        if (error) andThen(advised(error, exchange), ({ thrown }) => next(thrown));
        else next();
      };
      middleware(req, res, proceed);
    }
    adapter.use(withRole(expressAdvice, mount));

    const { reply } = adapter;
    adapter.reply = (res: Response, body: unknown, status?: number) =>
      sendReply(visitOf(res), body, status) ? res : reply.call(adapter, res, body, status);
  }
}
