import { HIDDEN, quote } from '../../base/text';
import type { Code, Entry } from '../../dictionary/entries';
import { choicesOf, type Meanings, readingsOf } from '../../dictionary/readings';
import type { Search } from '../../dictionary/search';
import { PENDING } from '../../dictionary/session';
import { Refusal } from '../../messages/refusal';
import { emittedKindOf } from '../../plan/built-ins';
import { type FieldPlan, leafOf } from '../../plan/model';
import { kindForText } from '../../plan/rules';
import { codeOf } from '../caller';
import type { ReadRun } from './run';

/** Whether a field, or each item of it, can be nothing but a number. */
export function holdsNumbers(field: FieldPlan): boolean {
  const leaf = leafOf(field.shape);
  const kind = leaf.is === 'kind' ? leaf.kind : (kindForText(field.rules) ?? emittedKindOf(field));
  return kind?.holds === 'number' || kind?.holds === 'long' || kind?.holds === 'decimal';
}

/** Namesakes that are disabled give way to those in use. */
export function inUse(entries: Entry[]): Entry[] {
  return entries.some(({ disabled }) => !disabled) ? entries.filter(({ disabled }) => !disabled) : entries;
}

/**
 * What `acceptLabel` makes of a text for a lookup, or PENDING. As with a whole dictionary, a code comes before a label,
 * since a client must be able to send back what it got, and what is neither is left for `validate` to judge.
 */
export function codeForName(
  text: string,
  search: Search,
  separator: string | false,
  typed: (code: Code) => unknown,
  run: ReadRun,
): unknown {
  const pieces = separator === false ? [text] : text.split(separator);
  const whole = search.coded(text);
  const parts = pieces.map((piece) => search.coded(piece));
  if (whole === PENDING || parts.includes(PENDING)) return PENDING;
  if (whole || parts.every(Boolean)) return text;

  const meaningsOf: Meanings = (name, mayBeCode) => {
    const coded = mayBeCode ? search.coded(name) : undefined;
    if (coded) return coded === PENDING ? PENDING : [coded];
    const entries = search.labelled(name);
    return entries === PENDING ? PENDING : inUse(entries);
  };
  const readings = readingsOf(pieces, separator || '', meaningsOf);
  if (readings === PENDING) return PENDING;
  if (readings.length > 1) throw rivalry(text, choicesOf(readings, separator || ''), run);
  const codes = readings[0]?.map(({ code }) => typed(code));
  return !codes ? text : codes.length === 1 ? codes[0] : codes.join(separator || '');
}

/** Only when the issue is worded is it known whether the field, or one above it, is hidden. A Refusal would show the choices. */
function rivalry(text: string, choices: string, run: ReadRun): unknown {
  const mark = run.notes.length;
  run.add({
    code: codeOf('dict.rival'),
    word: ({ text: field }, secret) =>
      secret
        ? run.caller.say('dict.ambiguous', { field, value: HIDDEN })
        : run.caller.say('dict.rival', { field, value: quote(text), choices }),
  });
  return run.withdraw(mark) ?? new Refusal('dict.ambiguous');
}
