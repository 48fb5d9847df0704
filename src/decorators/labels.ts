import { checkOptions, DefinitionError, either, is, oneOf } from '../base/options';
import { type Entries, type Table, toTable } from '../dictionary/entries';
import { type FieldDecorator, REPEATED, recording } from './facts';

/** Options of `@Dict`. */
export interface DictOptions {
  /** The label's name on the wire. Default: the field's name and the dictionary's `suffix`, by the naming in force. */
  as?: string;
  /** Write this key of the entry's `extra` in place of the label. The default name is then the field's and this key. */
  from?: string;
  /** What joins several codes in one text, or `false` if nothing does. Default: `','`. */
  separator?: string | false;
  /** The label of an unknown code: `'null'` (the default), the `'code'` itself, or what a function gives. */
  missing?: 'null' | 'code' | ((code: string) => string | null);
  /** Refuse unknown and disabled codes on input. */
  validate?: boolean;
  /** Take a label on input, and bind its code. */
  acceptLabel?: boolean;
}

export interface DictFacts extends DictOptions {
  /** A type of the dictionary, or the entries themselves. */
  readonly source: string | Table;
  readonly separator: string | false;
}

/** Keeps the code and writes its label right after it. Name a type of the dictionary, or give the entries. */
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

/** The field holds a key of `messages`, and is written in the request's language. An unknown key is written as it is. */
export function I18n(): FieldDecorator {
  return recording('I18n', 'i18n', () => true);
}
