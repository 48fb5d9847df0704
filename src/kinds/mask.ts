import { checkOptions, is } from '../base/options';
import { isThenable, memo } from '../base/values';
import type { FieldContext, KindContext } from './kind';

/** Options of `@Mask`. Without any, every character is hidden. */
export interface MaskOptions {
  /** How many characters stay visible at the start. Default: 0, or 1 with `email`. */
  first?: number;
  /** How many characters stay visible at the end. Default: 0. */
  last?: number;
  /**
   * With `true`, the domain of an e-mail address stays visible, and `first` and `last` count in the part before it.
   * Default: `false`.
   */
  email?: boolean;
  /** The character that replaces each hidden one. Default: `'*'`. */
  char?: string;
  /**
   * Return `true` to show this caller the whole value. If the function returns anything else, throws or is async, the
   * value stays masked.
   */
  unless?: (context: FieldContext) => boolean;
}

export interface Mask {
  apply(text: string, caller: KindContext['caller']): string;
  /** Whether text is what this mask writes, as an edit form sends it back. */
  isEcho(text: string): boolean;
}

const SURROGATE = /[\ud800-\udfff]/;
const joined = (part: string | string[]) => (typeof part === 'string' ? part : part.join(''));

export function defineMask(options: MaskOptions = {}): Mask {
  checkOptions(options, { first: is.count, last: is.count, email: is.boolean, char: is.name, unless: is.function });
  const { email = false, first = email ? 1 : 0, last = 0, char = '*', unless } = options;
  const verdicts = new WeakMap<object, boolean>();

  function hidePart(text: string): string {
    const characters = SURROGATE.test(text) ? Array.from(text) : text;
    const hidden = characters.length - first - last;
    // Text too short to keep that much would otherwise be shown whole.
    if (hidden <= 0) return char.repeat(characters.length);
    return joined(characters.slice(0, first)) + char.repeat(hidden) + joined(characters.slice(first + hidden));
  }

  function hide(text: string): string {
    const at = email ? text.lastIndexOf('@') : -1;
    return at === -1 ? hidePart(text) : hidePart(text.slice(0, at)) + text.slice(at);
  }

  /** The kept characters may include `char`, so only the place of the hidden ones counts. */
  function isHiddenPart(text: string): boolean {
    const characters = Array.from(text);
    const middle = characters.slice(first, Math.max(0, characters.length - last)).join('');
    return [middle, text].some((part) => part !== '' && part.replaceAll(char, '') === '');
  }

  function isEcho(text: string): boolean {
    const at = email ? text.lastIndexOf('@') : -1;
    return text.includes(char) && isHiddenPart(at === -1 ? text : text.slice(0, at));
  }

  function isLifted(caller: KindContext['caller']): boolean {
    try {
      const verdict: unknown = unless?.(caller);
      if (!isThenable(verdict)) return verdict === true;
      verdict.then(undefined, () => {});
      throw new TypeError('it must not be async');
    } catch (error) {
      caller.warn(`A value stays masked, because its mask's unless failed: ${String(error)}`);
      return false;
    }
  }

  return {
    apply: (text, caller) => (unless && memo(verdicts, caller, () => isLifted(caller)) ? text : hide(text)),
    isEcho,
  };
}

/** The first mask, or where it is lifted, the second. */
export function bothMasks(first: Mask | undefined, second: Mask | undefined): Mask | undefined {
  if (!first || !second || first === second) return first ?? second;
  return {
    isEcho: (text) => first.isEcho(text) || second.isEcho(text),
    apply(text, caller) {
      const masked = first.apply(text, caller);
      return masked === text ? second.apply(text, caller) : masked;
    },
  };
}
