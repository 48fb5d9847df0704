import { DefinitionError } from '../base/options';
import { andThen, isObject, isThenable } from '../base/values';
import type { Advice, AdviceContext } from './advice';

type Hook = Exclude<keyof Advice, 'supports'>;

/** One step of a chain, be it an app's hook or one of ours. It returns a replacement, or `undefined` to keep the value. */
export type Link = (value: unknown, context: AdviceContext) => unknown;

const HOOKS: readonly Hook[] = [
  'handleEmptyBody',
  'beforeBodyRead',
  'afterBodyRead',
  'afterBind',
  'beforeBodyWrite',
  'beforeSend',
  'handleError',
];

/** Passes a value through the links. The result is a promise only from the first link on that returns one. */
export function runChain(
  links: readonly Link[],
  value: unknown,
  context: AdviceContext,
  start = 0,
): { value: unknown } | Promise<{ value: unknown }> {
  let current = value;
  for (let index = start; index < links.length; index++) {
    const result = (links[index] as Link)(current, context);
    if (isThenable(result)) {
      return Promise.resolve(result).then((settled) =>
        runChain(links, settled === undefined ? current : settled, context, index + 1),
      );
    }
    if (result !== undefined) current = result;
  }
  return { value: current };
}

export function linksOf(advices: readonly Advice[], hook: Hook): Link[] {
  return advices.flatMap((advice): Link | [] => {
    const method = advice[hook] as ((...args: unknown[]) => unknown) | undefined;
    if (!method) return [];
    const call: Link = (value, context) =>
      hook === 'handleEmptyBody' ? method.call(advice, context) : method.call(advice, value, context);
    if (!advice.supports) return call;
    return (value, context) =>
      andThen(advice.supports?.(context), (supported) => (supported ? call(value, context) : undefined));
  });
}

export function checkAdvices(advices: readonly Advice[] = []): void {
  advices.forEach((advice, index) => {
    const mistake = (problem: string) =>
      new DefinitionError(`${problem}; the hooks are supports, ${HOOKS.join(', ')}`, `use[${index}]`);
    if (!isObject(advice)) throw mistake('an advice is an object with hooks');
    const members: Record<string, unknown> = advice;
    const names: string[] = ['supports', ...HOOKS];
    const broken = names.find((name) => members[name] !== undefined && typeof members[name] !== 'function');
    if (broken) throw mistake(`${broken} must be a function`);
    // An advice may have helpers of its own, but one that is named like a hook is a slip that would never run.
    const slip = Object.keys(members).find(
      (name) => /^(?:before|after|handle)[A-Z]/.test(name) && !names.includes(name),
    );
    if (slip) throw mistake(`"${slip}" is no hook`);
    if (Object.keys(members).length > 0 && !names.some((name) => members[name])) throw mistake('it has no hook');
  });
}
