import type { PipeTransform } from '@nestjs/common';
import type { RouteContract } from '../advice/advice';
import { DefinitionError, within } from '../base/options';
import { type Class, lineageOf } from '../base/values';
import type { Endpoint } from '../express/endpoint';
import { overlay } from '../mapper/library-options';
import type { Settings } from '../mapper/settings';
import { codecFor } from '../mapper/variant';
import { hasFile } from '../plan/files';
import type { Shape } from '../plan/model';
import { shapeOf } from '../plan/plan';
import { verifyRules } from '../plan/verify';
import { isOfClass, type Parameter } from './metadata';
import { common } from './peers';

/** A parameter that is bound by its declared type. */
export interface Argument {
  readonly index: number;
  readonly part: 'body' | 'query' | 'params';
  readonly key: string | undefined;
  readonly type: unknown;
  /** That of a DTO, or for one value by key, of `{ [key]: type }`. */
  readonly shape: Shape;
  readonly isDto: boolean;
  /** Its class checks nothing, and a pipe of its own may make it from text, as one that loads a row by its id does. */
  readonly mayBeLoaded: boolean;
}

export interface Surroundings {
  readonly place: string;
  readonly settings: Settings;
  readonly endpoint: Endpoint;
  /** Whether the app has a pipe for the whole method, which may check what we cannot. */
  readonly hasPipes: boolean;
}

type Input = Parameter & { readonly source: Argument['part'] };

const DECORATORS = { body: '@Body', query: '@Query', params: '@Param' };

/** NestJS's pipes that parse a value themselves, and refuse it in their own words. `ParseEnumPipe` only compares it. */
const PARSERS = Object.entries(common).flatMap(([name, value]) =>
  /^Parse(?!Enum)\w+Pipe$/.test(name) ? [value as Class<PipeTransform>] : [],
);

const isInput = (parameter: Parameter): parameter is Input => (parameter.source ?? '') in DECORATORS;

/** A DTO with an `@AsFile` is the contract's body, so that the form is read for it. */
export function withUpload(contract: RouteContract, parameters: readonly Parameter[]): RouteContract {
  const { type } = parameters.find(({ source, key }) => source === 'body' && key === undefined) ?? {};
  const isUpload = !('body' in contract) && typeof type === 'function' && type !== Function && hasFile(shapeOf(type));
  return isUpload ? { ...contract, body: type as Class } : contract;
}

/** The parameters that are ours to bind. Those of a part that the contract has are given what the contract has bound. */
export function argumentsOf(parameters: readonly Parameter[], around: Surroundings): Argument[] {
  return parameters.filter(isInput).flatMap((parameter) => {
    const { source, key, type, pipes, hasSchema } = parameter;
    const label = `${DECORATORS[source]}(${key === undefined ? '' : `'${key}'`})`;
    return within(label, () => {
      if (around.endpoint.shapes[source]) return checkAgainstContract(parameter, around.endpoint);
      // NestJS takes both from one place in the request.
      if (
        key !== undefined &&
        parameters.some((other) => other.source === source && other.key === key && other.type !== type)
      )
        throw new DefinitionError('two parameters take this key as different types; take it once');
      // A schema checks nothing without a pipe to run it.
      return hasSchema && (pipes.length > 0 || around.hasPipes)
        ? []
        : argumentOf(parameter, around, `${around.place}: ${label}`);
    });
  });
}

function argumentOf(parameter: Input, around: Surroundings, place: string): Argument[] {
  const { index, source: part, key, type, pipes } = parameter;
  const { settings, endpoint } = around;
  checkRecorded(type);
  const hasPipes = pipes.some((pipe) => !isOfClass(pipe, common.DefaultValuePipe));
  const reportUnchecked = (problem: string) => {
    if (!hasPipes && !around.hasPipes) settings.warn(`${place} is not checked, because ${problem}`);
    return [];
  };
  if (type === Array && part === 'body') {
    const body = key === undefined ? '[Item]' : `{ ${key}: [Item] }`;
    return reportUnchecked(`TypeScript does not record the type of a list's items; add @Route({ body: ${body} })`);
  }

  const shape = shapeOf(type);
  const isParsed = shape.is === 'kind' && pipes.some((pipe) => PARSERS.some((parser) => isOfClass(pipe, parser)));
  if (shape.is === 'any' || isParsed) return [];
  if (shape.is !== 'class' || codecFor(settings, type)) {
    const isOneValue = key !== undefined && (shape.is !== 'class' || !hasPipes);
    return isOneValue
      ? [{ index, part, key, type, shape: shapeOf({ [key]: type }), isDto: false, mayBeLoaded: false }]
      : [];
  }
  // A path parameter is text, so the class is what a pipe makes of it.
  if (key !== undefined && part === 'params' && (hasPipes || around.hasPipes)) return [];
  const isWhitelisting = overlay(settings, endpoint.contract).validatorOptions.whitelist;
  if (shape.plan.fields.length === 0 && (key !== undefined || !isWhitelisting))
    return reportUnchecked(`${shape.plan.name} declares no field; give each field a rule, such as @IsString()`);
  const mayBeLoaded = hasPipes && !shape.plan.fields.some(({ demanded, rules }) => demanded || rules.flat().length > 0);
  return [{ index, part, key, type, shape: verifyRules(shape, settings.warn), isDto: true, mayBeLoaded }];
}

function checkRecorded(type: unknown): void {
  if (type === undefined)
    throw new DefinitionError(
      'its type was not recorded, so it would go unchecked; set emitDecoratorMetadata in tsconfig.json and compile with tsc or SWC, look for an import cycle, or name the type in @Route()',
    );
  if (type === Function)
    throw new DefinitionError(
      'its class is imported with "import type", so it would go unchecked; import it without "type"',
    );
}

/** The rules of a parameter's own class must not be passed over in silence. */
function checkAgainstContract({ source, key, type, pipes }: Input, { contract }: Endpoint): [] {
  const declared = contract[source];
  if (key !== undefined || pipes.length > 0 || typeof type !== 'function' || type === Function) return [];
  const shape = shapeOf(type);
  if (shape.is !== 'class' || shape.plan.fields.length === 0) return [];
  if (typeof declared === 'function' && lineageOf(declared as Class).includes(type as Class)) return [];
  throw new DefinitionError(
    `its type is ${shape.plan.name}, but @Route has another ${source}; name the same class in both`,
  );
}
