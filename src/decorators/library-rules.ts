import * as classValidator from 'class-validator';
import { type ValidationDecoratorOptions, type ValidatorConstraintInterface } from 'class-validator';
import { sharedByAll } from '../base/shared';
import { memo } from '../base/values';
import { ownRules, type ValidationMetadata } from './foreign';

/*
 * class-validator registers its own rules as an app does: it hides the validator in a new wrapper class at each use. So a rule
 * is compared with a specimen, which the library's decorator of that name makes for us.
 */

/** One of class-validator's own rules. */
export interface BuiltIn {
  /** The rule was seen to have the library's own code. Otherwise it has the library's name, wrapper and message. */
  readonly isProven: boolean;
}

/** The code of the validator in each wrapper that was registered since this package loaded. */
const codes = sharedByAll('validators', () => new WeakMap<object, string>());
const watched = sharedByAll('registrars', () => new WeakSet<object>());

function watchRegistrations(): void {
  let registrar: { registerDecorator(options: ValidationDecoratorOptions): void };
  try {
    registrar = require('class-validator/cjs/register-decorator');
  } catch {
    // No rule will be proven, which costs only speed.
    return;
  }
  if (watched.has(registrar)) return;
  watched.add(registrar);
  const register = registrar.registerDecorator;
  Reflect.set(registrar, 'registerDecorator', (options: ValidationDecoratorOptions) => {
    register(options);
    const wrapper = ownRules(options.target as never).at(-1)?.constraintCls;
    if (wrapper && typeof options.validator === 'object') codes.set(wrapper, String(options.validator.validate));
  });
}

watchRegistrations();

type Decorator = (argument: object) => (target: object, property: string) => void;

/** By the name of their rule in lower case, in which alone `IsUUID` and `isUuid` agree. */
const DECORATORS = new Map(
  Object.entries({ ...classValidator, IsLength: classValidator.Length })
    .filter(([name]) => /^(?:Is|Array|Min|Max|Not|Equals|Contains|Matches)/.test(name))
    .map(([name, decorator]) => [name.toLowerCase(), decorator as Decorator]),
);

class Specimens {}
const specimens = new Map<string, ValidationMetadata | undefined>();

function specimenOf(name: string): ValidationMetadata | undefined {
  const decorator = DECORATORS.get(name.toLowerCase());
  if (!decorator) return undefined;
  return memo(specimens, name, () => {
    decorator({})(Specimens.prototype, name);
    return ownRules(Specimens).at(-1);
  });
}

/** The validator of a rule that was registered as an object. It has no state, and so needs no container. */
export function wrappedValidatorOf({
  constraintCls: type,
}: ValidationMetadata): ValidatorConstraintInterface | undefined {
  const isWrapper = type && (codes.has(type) || isSameCode(type, specimenOf('min')?.constraintCls));
  return isWrapper ? new (type as new () => ValidatorConstraintInterface)() : undefined;
}

const isSameCode = (left: unknown, right: unknown) => String(left) === String(right);

/** A second class-validator, as in a bundle, shares the storage. Its wrappers have other code, but the same outline. */
function hasWrapperOutline(type: ValidationMetadata['constraintCls'] | undefined): boolean {
  const outlineOf = (each: typeof type) => each && [each.length, ...Object.getOwnPropertyNames(each.prototype)].join();
  return outlineOf(type) === outlineOf(specimenOf('min')?.constraintCls);
}

/** Gives `undefined` for a rule of the app's own, even one that has the name of a built-in rule. */
export function builtInOf(rule: ValidationMetadata): BuiltIn | undefined {
  const specimen = rule.name ? specimenOf(rule.name) : undefined;
  if (!specimen || specimen.name !== rule.name) return undefined;
  const message = messageOf(rule, rule);
  if (!message || message !== messageOf(specimen, rule)) return undefined;
  const [code, original] = [rule, specimen].map(({ constraintCls }) => codes.get(constraintCls));
  if (!code || !original || !isSameCode(rule.constraintCls, specimen.constraintCls)) return { isProven: false };
  return code === original ? { isProven: true } : undefined;
}

function messageOf(rule: ValidationMetadata, { constraints }: ValidationMetadata): string | undefined {
  try {
    const args = { value: '', constraints, property: '', object: {}, targetName: '' };
    const type = rule.constraintCls as new () => ValidatorConstraintInterface;
    if (!hasWrapperOutline(type)) return undefined;
    return new type().defaultMessage?.(args).replaceAll('each value in ', '');
  } catch {
    return undefined;
  }
}
