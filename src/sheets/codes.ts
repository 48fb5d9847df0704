import { ApiError } from '../base/errors';
import type { CallerContext } from '../mapper/caller';
import { DICTIONARY_UNAVAILABLE } from '../messages/en';
import { Refusal } from '../messages/refusal';
import type { SheetColumn } from './columns';
import { everyLanguage, isLookup, Labels, tableOf } from './labels';

export interface CodeReader {
  /** Takes a label in any served language, or a code. What is neither is left for the field to judge. */
  codeOf(value: unknown): unknown;
  /** Whether text is one of the field's codes, if it has a list of them. */
  isCode(text: string): boolean;
}

/** A column mostly repeats a few short labels, but a file of nothing but wrong ones must not be kept. */
const KEPT_TEXTS = 5000;
const KEPT_LENGTH = 100;

export async function codeReader({ label, kind, member }: SheetColumn, caller: CallerContext): Promise<CodeReader> {
  if (!label || isLookup(label.dict, caller))
    return { codeOf: (value) => value, isCode: (text) => kind?.choices?.includes(text) ?? true };
  const tables = await Promise.all(everyLanguage(caller).map((language) => tableOf(label.dict, language)));
  const [own] = tables;
  if (!own) throw new ApiError(503, DICTIONARY_UNAVAILABLE);
  const languages = tables.flatMap((table) => (table ? new Labels(table) : []));
  const isText = kind !== undefined || member.field.rules.flat().some(({ name }) => name === 'isString');
  const { separator } = label.dict;

  function find(text: string): unknown {
    for (const labels of languages) {
      const entry = labels.find(text);
      if (entry) return isText ? String(entry.code) : entry.code;
    }
    return separator && text.includes(separator) ? text.split(separator).map(find).join(separator) : text;
  }

  const known = new Map<string, unknown>();
  function codeOf(value: unknown): unknown {
    if (typeof value !== 'string') return value;
    try {
      const code = known.get(value) ?? find(value);
      if (known.size < KEPT_TEXTS && value.length <= KEPT_LENGTH) known.set(value, code);
      return code;
    } catch (refusal) {
      // The choices that it lists would repeat the value.
      throw member.secret && refusal instanceof Refusal ? new Refusal('dict.ambiguous', { typed: value }) : refusal;
    }
  }
  return { codeOf, isCode: (text) => own.has(text) };
}
