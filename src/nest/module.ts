import type { DynamicModule, FactoryProvider, ModuleMetadata, Provider } from '@nestjs/common';
import { check, checkOptions, is, within } from '../base/options';
import type { AdviceOptions } from '../express/mount';
import { Installation } from './installation';
import { common, core } from './peers';

/** Options of `AdviceModule.forRootAsync`. */
export interface AdviceAsyncOptions {
  /** The modules that export what `inject` names. */
  imports?: ModuleMetadata['imports'];
  /** The providers that `useFactory` is called with. */
  inject?: FactoryProvider['inject'];
  /** Gives the options of `advice()`. */
  // biome-ignore lint/suspicious/noExplicitAny: as in NestJS's own factories, the app knows what it injects
  useFactory: (...providers: any[]) => AdviceOptions | Promise<AdviceOptions>;
}

const OPTIONS = Symbol('the options of AdviceModule');

// NestJS prints a module's name in its log and in errors.
Object.defineProperty(Installation, 'name', { value: 'AdviceModule' });
common.Module({})(Installation);
[OPTIONS, core.HttpAdapterHost, core.ApplicationConfig, core.ModulesContainer].forEach((token, index) => {
  common.Inject(token)(Installation, undefined, index);
});

function moduleWith(options: Provider, imports: ModuleMetadata['imports'] = []): DynamicModule {
  return { module: Installation, imports, providers: [options] };
}

/**
 * Binds and validates the arguments of every controller, and writes its results. It replaces the global `ValidationPipe` and
 * `ClassSerializerInterceptor`. Import it once, in the root module.
 *
 * @example
 * `@Module({ imports: [AdviceModule.forRoot({ envelope: envelopes.nest })] }) class AppModule {}`
 * ```ts
 * const app = await NestFactory.create(AppModule);
 * ```
 */
// biome-ignore lint/complexity/noStaticOnlyClass: NestJS's modules are classes
export class AdviceModule {
  /** The module, with the options of `advice()`. */
  static forRoot(options: AdviceOptions = {}): DynamicModule {
    return moduleWith({ provide: OPTIONS, useValue: options });
  }

  /** The module, with options that are made from the app's services, such as a dictionary that reads its database. */
  static forRootAsync(options: AdviceAsyncOptions): DynamicModule {
    within('AdviceModule.forRootAsync()', () => {
      checkOptions(options, { imports: is.list, inject: is.list, useFactory: is.anything });
      check('useFactory', options.useFactory, is.function);
    });
    const { imports, inject, useFactory } = options;
    return moduleWith({ provide: OPTIONS, inject, useFactory }, imports);
  }
}

common.Module({ imports: [AdviceModule.forRoot()] })(AdviceModule);
