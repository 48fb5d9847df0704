import type { ClassTransformOptions } from 'class-transformer';
import type { ValidatorOptions } from 'class-validator';
import { checkOptions, DefinitionError, type Expectation, expecting, given, is, oneOf, within } from '../base/options';
import { type Fields, isObject } from '../base/values';

/** The options of the two libraries. A contract's are laid over the app's, key by key. */
export interface LibraryOptions {
  /**
   * class-validator's options, as for its `validate`, such as `{ whitelist: true }`. Those of a route override the
   * app's, key by key.
   */
  validatorOptions?: ValidatorOptions;
  /**
   * class-transformer's options, as for its `plainToInstance` and `instanceToPlain`. They apply to both input and
   * output. Those of a route override the app's, key by key.
   */
  transformOptions?: ClassTransformOptions;
}

/** An option that we do not have. It may be given only with the value that says what we do anyway. */
type Lacking = readonly [remedy: string, harmless?: unknown];

function optionsOf(name: string, honoured: Record<string, Expectation>, lacking: Record<string, Lacking>): Expectation {
  return expecting('an object', (options) => {
    if (!isObject(options)) return false;
    within(name, () => {
      const rest: Fields = given(options);
      for (const [option, [remedy, harmless]] of Object.entries(lacking)) {
        if (option in rest && rest[option] !== harmless)
          throw new DefinitionError(`${option} cannot be honoured; ${remedy}`);
        delete rest[option];
      }
      checkOptions(rest, honoured);
    });
    return true;
  });
}

export const LIBRARY_OPTIONS: Record<keyof LibraryOptions, Expectation> = {
  validatorOptions: optionsOf(
    'validatorOptions',
    {
      whitelist: is.boolean,
      forbidNonWhitelisted: is.boolean,
      skipMissingProperties: is.boolean,
      skipNullProperties: is.boolean,
      skipUndefinedProperties: is.boolean,
      stopAtFirstError: is.boolean,
      always: is.boolean,
      strictGroups: is.boolean,
      groups: is.names,
    },
    {
      forbidUnknownValues: ['remove it, and name the class of each @ValidateNested() child with @Type', false],
      dismissDefaultMessages: ['remove it, and replace the texts with the messages option', false],
      enableDebugMessages: ['remove it; mistakes in decorators are errors at start-up', false],
      validationError: ['remove it; an issue never holds the object or the value'],
      transform: ['remove it; input is always converted', true],
      transformOptions: ['put it beside validatorOptions'],
      validateCustomDecorators: [
        'give each such parameter a pipe of its own: new ValidationPipe({ validateCustomDecorators: true })',
        false,
      ],
      errorHttpStatusCode: ['use invalidStatus, beside validatorOptions'],
      exceptionFactory: ["use an advice's handleError"],
    },
  ),
  transformOptions: optionsOf(
    'transformOptions',
    {
      excludeExtraneousValues: is.boolean,
      strategy: oneOf('excludeAll', 'exposeAll'),
      excludePrefixes: is.names,
      enableCircularCheck: is.boolean,
      exposeDefaultValues: is.boolean,
      enableImplicitConversion: is.boolean,
      groups: is.names,
      version: is.number,
    },
    {
      ignoreDecorators: ['remove it, or use a class without those decorators', false],
      targetMaps: ['give the classes their @Type decorators with annotate()'],
      exposeUnsetFields: ['remove it; a missing field is never set to undefined', false],
    },
  ),
};

export function overlay(outer: LibraryOptions, inner: LibraryOptions): Required<LibraryOptions> {
  return {
    validatorOptions: { ...outer.validatorOptions, ...given(inner.validatorOptions) },
    transformOptions: { ...outer.transformOptions, ...given(inner.transformOptions) },
  };
}
