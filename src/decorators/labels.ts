import { checkOptions, DefinitionError, either, is, oneOf } from '../base/options';
import { type Entries, type Table, toTable } from '../dictionary/entries';
import { type FieldDecorator, REPEATED, recording } from './facts';

/** Options of `@Dict`. */
export interface DictOptions {
  /**
   * The label's key in the response. Default: the field's name and the dictionary's `suffix`, as in `statusName`, spelt
   * as `naming` says.
   */
  as?: string;
  /**
   * A key of the entry's `extra`, whose value is written instead of the label. With `from: 'color'`, the field `status`
   * gets `statusColor` beside it.
   */
  from?: string;
  /**
   * The text between several codes in one value, as in `'1,2'`, or `false` to take each value whole. Default: `','`.
   */
  separator?: string | false;
  /**
   * What to write as the label of an unknown code: `'null'` for null, `'code'` for the code itself, or a function that
   * makes a label. Default: `'null'`.
   */
  missing?: 'null' | 'code' | ((code: string) => string | null);
  /** With `true`, input with an unknown or disabled code is refused. Default: `false`. */
  validate?: boolean;
  /**
   * With `true`, a client may send a label, and your code gets its code. A type in the dictionary's `lookups` needs
   * `lookupsByLabel` for this. Default: `false`.
   */
  acceptLabel?: boolean;
}

export interface DictFacts extends DictOptions {
  /** A type of the dictionary, or the entries themselves. */
  readonly source: string | Table;
  readonly separator: string | false;
}

/**
 * Adds a readable label beside a field that holds a code: `"status": 1` goes out with `"statusName": "Paid"`. Give the
 * labels themselves, or the name of a type that the app's dictionary loads, as in `@Dict('status')`.
 *
 * @example
 * `class Bill { @Dict({ 1: 'Paid', 2: 'Overdue' }) status = 1 }`
 * ```ts
 * await createMapper().write(new Bill()); // => { status: 1, statusName: 'Paid' }
 * ```
 */
export function Dict(source: string | Entries, options: DictOptions = {}): FieldDecorator {
  return recording('Dict', 'dicts', (below = []) => {
    checkOptions(options, {
      as: is.name,
      from: is.name,
      separator: either(is.name, oneOf(false)),
      missing: either(oneOf('null', 'code'), is.function),
      validate: is.boolean,
      acceptLabel: is.boolean,
    });
    if (!source) throw new DefinitionError('name a dictionary type, or give the entries');
    if (below.some(({ as, from }) => as === options.as && from === options.from))
      throw new DefinitionError(`${REPEATED}, or give each its own name with as`);
    const dict = {
      ...options,
      source: typeof source === 'string' ? source : toTable(source),
      separator: options.separator ?? ',',
    };
    return [dict, ...below];
  });
}

/**
 * Translates a field in responses. The field holds a key of `messages`, and the client gets that key's text in the
 * request's language. An unknown key is written as it is.
 *
 * @example
 * `class Menu { @I18n() title = 'menu.home' }`
 * ```ts
 * const mapper = createMapper({ messages: { en: { 'menu.home': 'Home' } } });
 * await mapper.write(new Menu()); // => { title: 'Home' }
 * ```
 */
export function I18n(): FieldDecorator {
  return recording('I18n', 'i18n', () => true);
}
