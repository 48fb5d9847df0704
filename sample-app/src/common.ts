import { IsNotEmpty, Matches, MaxLength } from 'class-validator';
import { ApiError, AsEnum, AsLong, AsString, Describe, type FieldDecorator, type PageRequest } from 'express-advice';

export class ById {
  @AsLong() id!: bigint;
}

@Describe({ description: 'What a request named, and does not exist' })
export class Missing {
  @AsEnum(['customer', 'order', 'photo']) resource!: 'customer' | 'order' | 'photo';
  @AsLong() id!: bigint;
}

/** The part of a contract that routes on one row share. */
export const ONE = { params: ById, responses: { 404: Missing } } as const;

export function missing(resource: Missing['resource'], id: bigint, status = 404): never {
  throw new ApiError(status, `${resource}.missing`, { params: { id }, data: { resource, id } });
}

/** An ORDER BY list. A bound sort field is always a key of `columns`; `last` makes the order total. */
export function orderBy<Field extends string>(
  { sort }: Pick<PageRequest<Field>, 'sort'>,
  columns: Record<Field, string>,
  last: string,
): string {
  return [...sort.map(({ field, direction }) => `${columns[field]} ${direction}`), last].join(', ');
}

/** Trimmed text that PostgreSQL can store, which text with a NUL or half a surrogate pair is not. */
export function Text(maxLength: number): FieldDecorator {
  const storable = Matches(/^(?:[^\p{Cc}\p{Cs}]|\s)*$/u, { message: 'text.control' });
  return (target, property) => {
    for (const decorate of [AsString({ trim: true }), IsNotEmpty(), MaxLength(maxLength), storable])
      decorate(target, property);
  };
}
