import type { RouteContract } from '../advice/advice';
import { check, DefinitionError, is, within } from '../base/options';
import type { Class } from '../base/values';

const KEY = 'express-advice:contract';

/**
 * Gives a controller's method a contract, for what its signature cannot say. It takes the options of `route()`.
 *
 * @example
 * `@Controller('orders') class Orders { @Get() @Route({ returns: [Order], formats: [csv()] }) list() { return orders; } }`
 * ```ts
 * // GET /orders gives JSON, and GET /orders?format=csv a sheet.
 * ```
 */
export function Route(contract: RouteContract): MethodDecorator {
  return (target, name) => {
    if (name === undefined) throw new DefinitionError('put it on a method', `${(target as Class).name} @Route`);
    within(`${target.constructor.name}.${String(name)} @Route`, () => {
      if (Reflect.hasOwnMetadata(KEY, target, name)) throw new DefinitionError('it is there twice; merge the two');
      check('the contract', contract, is.object);
    });
    Reflect.defineMetadata(KEY, contract, target, name);
  };
}

export function contractOf(owner: Class, name: string): RouteContract | undefined {
  return Reflect.getMetadata(KEY, owner.prototype, name);
}
