import { checkOptions, is } from '../base/options';

/** Options of `@Mask`. With none, every character is hidden. */
export interface MaskOptions {
  /** How many characters to keep at the start. Default: 0; 1 for an e-mail address. */
  first?: number;
  /** How many characters to keep at the end. Default: 0. */
  last?: number;
  /** Keep the domain of an e-mail address. `first` and `last` then count in the part before it. */
  email?: boolean;
  /** What stands for a hidden character. Default: `*`. */
  char?: string;
}

export function defineMask(options: MaskOptions = {}): (text: string) => string {
  checkOptions(options, { first: is.count, last: is.count, email: is.boolean, char: is.name });
  const { email = false, first = email ? 1 : 0, last = 0, char = '*' } = options;

  function hide(text: string): string {
    const characters = Array.from(text);
    const hidden = characters.length - first - last;
    // Text too short to keep that much would otherwise be shown whole.
    if (hidden <= 0) return char.repeat(characters.length);
    return characters.slice(0, first).join('') + char.repeat(hidden) + characters.slice(first + hidden).join('');
  }

  return (text) => {
    const at = email ? text.lastIndexOf('@') : -1;
    return at === -1 ? hide(text) : hide(text.slice(0, at)) + text.slice(at);
  };
}
