import { checkOptions, DefinitionError, oneOf } from '../base/options';
import { tidy } from '../base/text';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';

type Member = string | number;

/** A TypeScript enum, a const object or a list of values. */
export type EnumLike = Readonly<Record<string, Member>> | readonly Member[];

/** Options of `@AsEnum`. */
export interface EnumOptions {
  /** Whether responses have the member's value or its name. Input may have either. Default: `'value'`. */
  by?: 'value' | 'name';
}

const SHOWN_CHOICES = 30;

function membersOf(source: EnumLike): [name: string, value: Member][] {
  if (Array.isArray(source)) return source.map((value) => [String(value), value]);
  const record = source as Record<string, Member>;
  // A numeric enum also maps each value back to its name.
  const isReverse = (name: string, value: Member) =>
    typeof record[value] === 'number' && String(record[value]) === name;
  return Object.entries(record).filter(([name, value]) => typeof value !== 'string' || !isReverse(name, value));
}

export function enumKind(source: EnumLike, options: EnumOptions = {}): Kind {
  checkOptions(options, { by: oneOf('value', 'name') });
  const members = typeof source === 'object' && source !== null ? membersOf(source) : [];
  if (members.length === 0 || !members.every(([, value]) => typeof value === 'string' || Number.isFinite(value))) {
    throw new DefinitionError(
      'pass an enum, a const object or a list of strings or numbers; if it is undefined, look for an import cycle',
    );
  }

  const byName = options.by === 'name';
  const written = new Map<unknown, Member>(members.toReversed().map(([name, value]) => [value, byName ? name : value]));
  const values = members.map(([, value]) => [String(value), value] as const);
  // Later entries win, so that a field always reads back what it writes.
  const exact = new Map<unknown, Member>([
    ...(byName ? values : members),
    ...(byName ? members : values),
    ...members.filter(([, value]) => !byName || typeof value === 'number').map(([, value]) => [value, value] as const),
  ]);
  const folded = new Map<string, Member | undefined>();
  for (const [text, value] of [...values, ...members]) {
    const key = text.toLowerCase();
    folded.set(key, folded.has(key) && folded.get(key) !== value ? undefined : value);
  }
  const labels = members.map(([name, value]) => (byName || name === String(value) ? name : `${value} (${name})`));
  const choices = [...labels.slice(0, SHOWN_CHOICES), ...(labels.length > SHOWN_CHOICES ? ['…'] : [])].join(', ');

  const wire = [...new Set(members.map(([, value]) => written.get(value)))];

  function read(raw: unknown): Member {
    const member = exact.get(raw);
    if (member !== undefined) return member;
    if (typeof raw !== 'object' && typeof raw !== 'boolean') {
      const text = tidy(String(raw));
      const tidied = exact.get(text) ?? folded.get(text.toLowerCase());
      if (tidied !== undefined) return tidied;
    }
    throw new Refusal('enum', { choices });
  }

  return {
    read,
    write: (value) => written.get(value) ?? written.get(read(value)),
    schema() {
      const types = [...new Set(wire.map((value) => typeof value))];
      return { type: types.length === 1 ? types[0] : types, enum: wire, ...(!byName && { description: choices }) };
    },
    choices: wire,
    holds: values.every(([, value]) => typeof value === 'number')
      ? 'number'
      : values.every(([, value]) => typeof value === 'string')
        ? 'text'
        : 'other',
    isClearable: values.every(([text]) => text.trim() !== ''),
    splits: members.every(([name, value]) => !`${name}${value}`.includes(',')),
  };
}
