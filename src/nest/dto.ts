import { BindingError } from '../base/errors';
import { quote } from '../base/text';
import { type Awaitable, isObject, isPlainObject, memo, rethrowing } from '../base/values';
import type { Endpoint } from '../express/endpoint';
import type { Parts } from '../express/request/bind-parts';
import type { Step } from '../express/step';
import { type Binder, type Input, readVariantOf } from '../mapper/read/bind';
import { Refusal } from '../messages/refusal';
import type { Argument } from './arguments';
import { noteLines } from './exceptions';
import { PipeLines } from './pipe-lines';

const listers = new WeakMap<Binder, PipeLines>();

/** Does for a parameter whose type is a DTO what `ValidationPipe` did. */
export function bindDto(
  { part, key, shape }: Argument,
  binder: Binder,
  parts: Parts,
  step: Step,
  viewed: Endpoint,
): Awaitable<{ value: unknown }> {
  const { caller } = step;
  const { settings } = caller;
  let sent: unknown;

  function pick(whole: Input): Input {
    const input = key === undefined ? orEmpty(whole) : narrowed(orEmpty(whole), key);
    if (!(input.parsed instanceof Refusal)) sent = input.parsed.value;
    dropPrototypeKeys(sent, settings.limits.depth);
    return input;
  }

  function restate(error: BindingError): void {
    const { issues } = error;
    const [first] = issues;
    if (key !== undefined && first?.path === '' && first.code === 'type')
      error.message = first.message = caller.say('type.object', { field: key, value: quote(sent) });
    const lister = memo(listers, binder, () => new PipeLines(shape, readVariantOf(settings, part, viewed.options)));
    noteLines(error, lister.of(issues, sent, caller));
    if (key !== undefined) for (const issue of issues) issue.path = [key, issue.path].filter(Boolean).join('.');
  }

  return rethrowing(
    () => parts.take(binder, step, pick),
    (error) => {
      if (error instanceof BindingError && sent !== undefined) restate(error);
      throw error;
    },
  );
}

/** As for `ValidationPipe`, no body is an empty one. */
function orEmpty(input: Input): Input {
  const { parsed } = input;
  return parsed instanceof Refusal && parsed.key === 'required.body' ? { ...input, parsed: { value: {} } } : input;
}

function narrowed(input: Input, key: string): Input {
  const { parsed } = input;
  if (parsed instanceof Refusal) return input;
  const value = isObject(parsed.value) && Object.hasOwn(parsed.value, key) ? parsed.value[key] : undefined;
  return { ...input, parsed: { ...parsed, value: value ?? {} } };
}

/** A field of no type keeps what was sent, and a deep merge of that could reach `Object.prototype` through these keys. */
function dropPrototypeKeys(value: unknown, room: number): void {
  if (typeof value !== 'object' || room < 0) return;
  if (Array.isArray(value)) for (const item of value) dropPrototypeKeys(item, room - 1);
  else if (isPlainObject(value))
    for (const key in value) {
      if (key === '__proto__' || key === 'constructor' || key === 'prototype') delete value[key];
      else dropPrototypeKeys(value[key], room - 1);
    }
}
