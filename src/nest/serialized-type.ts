import { plainToInstance } from 'class-transformer';
import { isObject, isPlainObject, isPromise, memo } from '../base/values';
import type { Endpoint } from '../express/endpoint';
import type { Settings } from '../mapper/settings';
import { perspectiveOf, transformOptions } from '../mapper/variant';
import { guardedLike } from '../mapper/write/combined-plans';
import { isListLike } from '../mapper/write/holders';
import type { Writer } from '../mapper/write/run';
import { openWriterOf } from '../mapper/write/write';
import { isDecorated, type Shape } from '../plan/model';
import { planOfInstance } from '../plan/plan';

const writers = new WeakMap<Endpoint, Writer>();

/**
 * The writer for the `type` of `@SerializeOptions`. Like NestJS, it has class-transformer make an instance of each result first,
 * since the type may mask or hide a field on the way in.
 */
export function typeWriterOf(shape: Shape, output: Endpoint, settings: Settings): Writer {
  return memo(writers, output, (): Writer => {
    const write = openWriterOf(settings, shape, output.options);
    const type = shape.is === 'class' && shape.plan.type;
    if (!type) return write;
    // The app's option is that of its old pipe. Here it would make a plain object of an entity in a field typed `any`.
    const { enableImplicitConversion } = output.options.transformOptions ?? {};
    const options = { ...transformOptions(perspectiveOf(settings, output.options)), enableImplicitConversion };
    const convert = (value: unknown): unknown => {
      if (isListLike(value)) return Array.from(value as Iterable<unknown>, convert);
      if (isPromise(value)) return value.then(convert);
      if (!isObject(value) || value instanceof type) return value;
      return reconciled(plainToInstance(type as new () => object, value, options), value);
    };
    return (value, run) => write(convert(value), run);
  });
}

/** Gives a copy back what class-transformer has lost in making it. What a `@Transform` has given is kept, and only guarded. */
function reconciled(copy: unknown, original: unknown, isTransformed = false): unknown {
  if (Array.isArray(copy) && Array.isArray(original) && copy.length === original.length)
    return copy.map((item, index) => reconciled(item, original[index], isTransformed));
  if (typeof original !== 'object' || original === null || copy === original) return copy;
  const fallback = isTransformed ? copy : original;
  if (isPromise(copy) && !isTransformed) copy.catch(() => {});
  // Where the copy cannot be walked beside it, or has no class to carry its guards, the original is written.
  const hasLostClass = isPlainObject(copy) && !isPlainObject(original);
  if (!isObject(copy) || !isObject(original) || isPromise(original) || isListLike(original) || hasLostClass)
    return fallback;
  const source = planOfInstance(original);
  const hasToJson = typeof original.toJSON === 'function';
  const isOfSameClass = copy.constructor === original.constructor && copy.constructor !== Object;
  // It copies an object of no declared type by its constructor, which gives an ObjectId another id.
  if (isOfSameClass && (hasToJson || !isDecorated(source))) return fallback;
  const plan = planOfInstance(copy);
  if (isTransformed && !isDecorated(plan)) return copy;

  // A model's own properties may be its machinery, which holds the hidden columns too. Its JSON names what is data.
  const data: object | undefined = hasToJson ? Object((original.toJSON as () => unknown)()) : undefined;
  for (const key of Object.keys(copy)) {
    const field = plan.fields.find(({ property }) => property === key);
    const hasTransform = isTransformed || Boolean(field?.transforms.input.length);
    if (!field && data && !Object.hasOwn(data, key)) delete copy[key];
    else if (typeof copy[key] === 'object')
      copy[key] = reconciled(copy[key], original[field?.expose?.name ?? key], hasTransform);
  }
  return isDecorated(source) && !isOfSameClass ? guardedLike(copy, source) : copy;
}
