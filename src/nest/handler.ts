import type { ClassTransformOptions } from 'class-transformer';
import type { RouteContract } from '../advice/advice';
import { DefinitionError, within } from '../base/options';
import { type Class, lineageOf } from '../base/values';
import { checkContract } from '../express/contract';
import { Endpoint } from '../express/endpoint';
import type { Settings } from '../mapper/settings';
import { plansIn, type Shape } from '../plan/model';
import { shapeOf } from '../plan/plan';
import { type Argument, argumentsOf, withUpload } from './arguments';
import { enhancersOf, KEYS, type Method, parametersOf, placeOf } from './metadata';
import { common } from './peers';
import { contractOf } from './route-decorator';

/** All that is known at start-up of a controller's method. */
export interface Handler {
  readonly method: Method;
  /** Its `@Route`, or an empty contract. */
  readonly endpoint: Endpoint;
  readonly hasContract: boolean;
  readonly args: readonly Argument[];
  /** The status of a success. */
  readonly status: number;
  /** What `@SerializeOptions` says, as a contract around its own. */
  readonly serializer: Endpoint | undefined;
  /** The `type` in those options. */
  readonly serializedAs: Shape | undefined;
  /** What becomes of its result. With `'itself'`, nothing: it has `@Res()`, or the result is where to redirect. */
  readonly answers: 'data' | 'events' | 'page' | 'itself';
  readonly takesNext: boolean;
}

export function planHandler(method: Method, settings: Settings, hasGlobalPipes: boolean): Handler {
  const { owner, name, callback } = method;
  const place = placeOf(method);
  return within(place, () => {
    const parameters = parametersOf(method);
    const given = contractOf(owner, name);
    const contract = withUpload(given ?? {}, parameters);
    const isPost = Reflect.getMetadata(KEYS.verb, owner.prototype[name]) === common.RequestMethod.POST;
    const status: number = contract.status ?? Reflect.getMetadata(KEYS.status, callback) ?? (isPost ? 201 : 200);
    const endpoint = within('@Route', () => {
      const withStatus: RouteContract = contract.responses && status < 400 ? { ...contract, status } : contract;
      return new Endpoint(checkContract(withStatus));
    });
    const hasPipes = hasGlobalPipes || enhancersOf(method, KEYS.pipes).length > 0;
    const takesNext = parameters.some(({ source }) => source === 'next');
    const takesRes = takesNext || parameters.some(({ source }) => source === 'res');
    const serializer = within('@SerializeOptions', () => serializerOf(method));
    checkOneType(serializer.serializedAs, endpoint);
    return {
      method,
      endpoint,
      hasContract: given !== undefined || 'body' in contract,
      args: argumentsOf(parameters, { place, settings, endpoint, hasPipes }),
      status,
      ...serializer,
      answers: answersOf(method, takesRes),
      takesNext,
    };
  });
}

/** `returns` takes the place of the serializer's type, which must not lift what that type hides. */
function checkOneType(serializedAs: Shape | undefined, { shapes: { returns }, isDownload }: Endpoint): void {
  const [serialized] = serializedAs ? plansIn(serializedAs) : [];
  if (!serialized?.type || !returns || isDownload) return;
  const plans = new Set(plansIn(returns));
  for (const { fields } of plans) for (const plan of fields.flatMap(({ shape }) => plansIn(shape))) plans.add(plan);
  if ([...plans].some(({ type }) => type && lineageOf(type).includes(serialized.type as Class))) return;
  throw new DefinitionError(
    `@SerializeOptions has the type ${serialized.name}, but returns would take its place; name it in returns, or give the method @SerializeOptions({})`,
  );
}

function answersOf({ owner, name, callback }: Method, takesRes: boolean): Handler['answers'] {
  if (Reflect.getMetadata(KEYS.render, callback)) return 'page';
  if (Reflect.getMetadata(KEYS.redirect, callback)) return 'itself';
  if (Reflect.getMetadata(KEYS.sse, callback)) return 'events';
  return takesRes && !Reflect.getMetadata(KEYS.passthrough, owner, name) ? 'itself' : 'data';
}

/** These are for NestJS's Standard Schema serializer, or change nothing in JSON. */
const IDLE_OPTIONS = ['type', 'schema', 'validateOptions', 'transformerPackage', 'exposeUnsetFields'];

function serializerOf({ owner, callback }: Method): Pick<Handler, 'serializer' | 'serializedAs'> {
  const options = Reflect.getMetadata(KEYS.serializer, callback) ?? Reflect.getMetadata(KEYS.serializer, owner);
  if (!options) return { serializer: undefined, serializedAs: undefined };
  const entries = Object.entries(options).filter(([option]) => !IDLE_OPTIONS.includes(option));
  return {
    serializer: new Endpoint(checkContract({ transformOptions: Object.fromEntries(entries) as ClassTransformOptions })),
    serializedAs: 'type' in options ? shapeOf(options.type) : undefined,
  };
}
