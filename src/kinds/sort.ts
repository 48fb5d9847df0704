import { foldKey } from '../base/text';
import { isObject } from '../base/values';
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

function readDirection(raw: unknown): Sort['direction'] {
  const direction = directionOf(raw);
  if (!direction) throw new Refusal('enum', { choices: 'asc, desc' });
  return direction;
}

function fieldFor(name: unknown, fields: readonly string[]): string {
  const text = typeof name === 'string' ? name : '';
  // Jeecg's tables sort by the column that they show, which may be a label.
  const folded = foldKey(text.replace(/_dictText$/, ''));
  const [field, rival] = fields.includes(text) ? [text] : fields.filter((each) => foldKey(each) === folded);
  if (field === undefined || rival !== undefined)
    throw new Refusal(fields.length > 0 ? 'sort' : 'sort.none', { choices: fields.join(', ') });
  return field;
}

/** A field that is sorted by already has nothing left to order. */
function withoutRepeats(sorts: readonly Sort[]): Sort[] {
  const seen = new Set<string>();
  return sorts.filter(({ field }) => seen.size < seen.add(field).size);
}

export const directionKind: Kind = {
  read: readDirection,
  write: (value) => value,
  schema: () => ({ type: 'string', enum: ['asc', 'desc', 'ascending', 'descending'] }),
  holds: 'other',
  isClearable: true,
};

/** One or more of `dueAt,desc`, or without `hasDirections`, fields alone. What is bound is always a listed name. */
export function sortKind(fields: readonly string[], hasDirections: boolean): Kind {
  function readOne(text: unknown): Sort[] {
    if (typeof text !== 'string') throw new Refusal('string');
    const names = text
      .split(',')
      .map((name) => name.trim())
      .filter(Boolean);
    const direction = hasDirections && names.length > 1 ? directionOf(names.at(-1)) : undefined;
    return names
      .slice(0, direction && -1)
      .map((name) => ({ field: fieldFor(name, fields), direction: direction ?? 'asc' }));
  }

  return {
    read: (raw) => withoutRepeats([raw].flat().flatMap(readOne)),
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

/** The sorts of Jeecg's `[{ "column": "a", "order": "asc" }]`. */
function sortsIn(list: unknown, fields: readonly string[]): Sort[] {
  if (!Array.isArray(list)) throw new Refusal('type.list');
  return withoutRepeats(
    list.map((item: unknown) => {
      const { column, order } = isObject(item) ? item : { column: undefined, order: undefined };
      return { field: fieldFor(column, fields), direction: readDirection(order ?? 'asc') };
    }),
  );
}

/** Such a list as JSON text. */
export function sortListKind(fields: readonly string[]): Kind {
  return {
    read(raw, context) {
      if (typeof raw !== 'string') throw new Refusal('string');
      return context.readJson(raw, (list) => sortsIn(list, fields));
    },
    write: (value) => value,
    schema: () => ({
      type: 'string',
      contentMediaType: 'application/json',
      description: 'Several sorts, as in [{"column":"a","order":"asc"},{"column":"b","order":"desc"}]',
    }),
    isClearable: true,
    givesWay: true,
    holds: 'other',
  };
}
