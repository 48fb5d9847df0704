import { DefinitionError } from '../../base/options';
import { isSet, memo } from '../../base/values';
import type { DictFacts } from '../../decorators/labels';
import { type Code, type Entry, isCode, type Table } from '../../dictionary/entries';
import { codesIn } from '../../dictionary/labels';
import { demandSure, Search } from '../../dictionary/search';
import { type Codes, PENDING } from '../../dictionary/session';
import { numberKind } from '../../kinds/number';
import { blameless, Refusal } from '../../messages/refusal';
import type { FieldPlan } from '../../plan/model';
import { kindForText } from '../../plan/rules';
import { codesFinder } from '../run';
import type { Settings } from '../settings';
import type { Stage } from './field';
import { codeForName, holdsNumbers, inUse } from './names';
import type { ReadRun } from './run';

const indexes = new WeakMap<Table, Map<string, Entry[]>>();

function byLabel(table: Table): Map<string, Entry[]> {
  return memo(indexes, table, () => {
    const index = new Map<string, Entry[]>();
    for (const entry of table.values()) memo(index, entry.label, () => []).push(entry);
    return index;
  });
}

function itemsOf(value: unknown): unknown[] | undefined {
  return Array.isArray(value) || isSet(value) ? [...value] : undefined;
}

/** What `acceptLabel` does before a `@Dict` field is converted, and `validate` after. */
export function codeStages(
  dict: DictFacts,
  field: FieldPlan,
  settings: Settings,
): { acceptLabel?: Stage; validate?: Stage } {
  if (!dict.acceptLabel && !dict.validate) return {};
  const { source, separator } = dict;
  const find = codesFinder(dict, settings);
  const { conversion, rules, emitted } = field;
  const lookup =
    dict.acceptLabel && typeof source === 'string' && settings.store?.isLookup(source) ? source : undefined;
  if (lookup && !settings.store?.isSearchable(lookup))
    throw new DefinitionError(
      `acceptLabel needs a whole dictionary, but "${lookup}" is a lookup; add it to lookupsByLabel in createDictionary()`,
    );
  const isNumeric = holdsNumbers(field);
  // Finding them calls the app's `scope`.
  const findSearch = lookup && ((run: ReadRun) => blameless(() => new Search(run.openSession(), lookup, isNumeric)));
  // A name that nobody has goes on to `validate`, and must not fail the lookup there.
  const findCodes = (run: ReadRun): Codes => (findSearch ? findSearch(run).codes : blameless(() => find(run)));

  // A record's keys are text, and a row's code may be a number where the field is text.
  const isText = conversion !== undefined || rules.flat().some(({ name }) => name === 'isString');
  const kind = kindForText(rules) ?? (emitted === Number ? numberKind : undefined);

  function typed(code: Code, run: ReadRun): unknown {
    return isText ? String(code) : kind ? kind.read(String(code), run) : code;
  }

  function codeFor(text: string, table: Table, run: ReadRun): unknown {
    if (table.has(text)) return text;
    const [entry, rival] = inUse(byLabel(table).get(text.trim()) ?? []);
    if (rival) throw new Refusal('dict.ambiguous');
    if (entry) return typed(entry.code, run);
    if (separator === false || !text.includes(separator)) return text;
    return text
      .split(separator)
      .map((part) => codeFor(part, table, run))
      .join(separator);
  }

  function acceptName(raw: unknown, search: Search, run: ReadRun): unknown {
    const items = (Array.isArray(raw) ? raw : [raw]).map((item) =>
      typeof item === 'string' ? codeForName(item, search, separator, (code) => typed(code, run), run) : item,
    );
    if (items.includes(PENDING)) return run.codesLoaded().then(() => acceptName(raw, search, run));
    return Array.isArray(raw) ? items : items[0];
  }

  function acceptLabel(raw: unknown, run: ReadRun): unknown {
    if (typeof raw !== 'string' && !(Array.isArray(raw) && raw.some((item) => typeof item === 'string'))) return raw;
    if (findSearch) return acceptName(raw, findSearch(run), run);
    const codes = findCodes(run);
    const table = codes.all();
    if (table === PENDING) return run.codesLoaded().then(() => acceptLabel(raw, run));
    demandSure(codes, '');
    const accept = (item: unknown) => (typeof item === 'string' ? codeFor(item, table, run) : item);
    return Array.isArray(raw) ? raw.map(accept) : accept(raw);
  }

  function faultOf(item: unknown, codes: Codes): Refusal | undefined {
    if (!isCode(item)) return new Refusal('dict');
    for (const code of codesIn(String(item), codes, separator) as string[]) {
      demandSure(codes, code);
      const entry = code === '' && item !== '' ? undefined : (codes.find(code) as Entry | undefined);
      if (!entry || entry.disabled) return new Refusal(entry ? 'dict.disabled' : 'dict');
    }
    return undefined;
  }

  /** Notes its issues itself, so that they belong to the place of the field even after a wait. */
  function check(value: unknown, run: ReadRun): void {
    const codes = findCodes(run);
    const items = itemsOf(value);
    const pending = (items ?? [value]).filter(
      (item) => isCode(item) && codesIn(String(item), codes, separator) === PENDING,
    );
    if (pending.length > 0) {
      run.defer(
        run.codesLoaded(),
        () => check(value, run),
        (error) => run.refuse(error),
      );
      return;
    }
    (items ?? [value]).forEach((item, index) => {
      const fault = item === undefined || item === null ? undefined : faultOf(item, codes);
      if (!fault) return;
      const mark = run.notes.length;
      run.refuse(fault, item);
      if (items) run.place(mark, index, index);
    });
  }

  const validate: Stage = (value, run) => {
    if (value !== undefined && value !== null) check(value, run);
    return value;
  };
  return { acceptLabel: dict.acceptLabel ? acceptLabel : undefined, validate: dict.validate ? validate : undefined };
}
