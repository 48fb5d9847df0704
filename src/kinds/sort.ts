import { foldKey } from '../base/text';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';

export interface Sort {
  field: string;
  direction: 'asc' | 'desc';
}

/** Element UI says `ascending`, and Ant Design `ascend`. */
function directionOf(text: unknown): Sort['direction'] | undefined {
  const match = typeof text === 'string' ? /^(asc|desc)(?:end|ending)?$/.exec(text.trim().toLowerCase()) : undefined;
  return match?.[1] as Sort['direction'] | undefined;
}

export const directionKind: Kind = {
  read(raw) {
    const direction = directionOf(raw);
    if (!direction) throw new Refusal('enum', { choices: 'asc, desc' });
    return direction;
  },
  write: (value) => value,
  schema: () => ({ type: 'string', enum: ['asc', 'desc', 'ascending', 'descending'] }),
  holds: 'other',
  isClearable: true,
};

/** One or more of `dueAt,desc`, or without `hasDirections`, fields alone. What is bound is always a listed name. */
export function sortKind(fields: readonly string[], hasDirections: boolean): Kind {
  function fieldFor(name: string): string {
    // Jeecg's tables sort by the column that they show, which may be a label.
    const folded = foldKey(name.replace(/_dictText$/, ''));
    const [field, rival] = fields.includes(name) ? [name] : fields.filter((each) => foldKey(each) === folded);
    if (field === undefined || rival !== undefined)
      throw new Refusal(fields.length > 0 ? 'sort' : 'sort.none', { choices: fields.join(', ') });
    return field;
  }

  function readOne(text: unknown): Sort[] {
    if (typeof text !== 'string') throw new Refusal('string');
    const names = text
      .split(',')
      .map((name) => name.trim())
      .filter(Boolean);
    const direction = hasDirections && names.length > 1 ? directionOf(names.at(-1)) : undefined;
    return names.slice(0, direction && -1).map((name) => ({ field: fieldFor(name), direction: direction ?? 'asc' }));
  }

  return {
    read(raw) {
      const sorts = [raw].flat().flatMap(readOne);
      // A field that is sorted by already has nothing left to order.
      return [...new Set(sorts.map(({ field }) => field))].map((field) => sorts.find((each) => each.field === field));
    },
    write: (sorts) => (sorts as Sort[]).map(({ field, direction }) => ({ field, direction })),
    schema({ direction }) {
      if (direction === 'output') return { type: 'array', items: { type: 'object' } };
      if (!hasDirections) return { type: 'string', ...(fields.length > 0 && { enum: fields }) };
      const choices = fields.flatMap((field) => [field, `${field},asc`, `${field},desc`]);
      return {
        type: 'array',
        items: { type: 'string', enum: choices },
        ...(fields.length === 0 && { items: {}, maxItems: 0 }),
      };
    },
    readsLists: true,
    isClearable: true,
    holds: 'other',
  };
}
