import { Expose } from 'class-transformer';
import { IsOptional, Max, Min } from 'class-validator';
import { checkOptions, expecting, is, oneOf, within } from '../base/options';
import type { WireType } from '../base/type';
import type { Fields } from '../base/values';
import { annotate } from '../decorators/annotate';
import { AsInt } from '../decorators/conversions';
import { recording } from '../decorators/facts';
import type { Kind } from '../kinds/kind';
import { directionKind, type Sort, sortKind, sortListKind } from '../kinds/sort';
import { notePage } from '../plan/plan';

/** Options of `PageQuery`. */
export interface PageQueryOptions<Field extends string = string> {
  /** The fields that a client may sort by. Default: none. */
  sort?: readonly Field[];
  /** The largest page `size` that a client may ask for. Default: 100. */
  maxSize?: number;
  /**
   * Reads the parameter names of the RuoYi or Jeecg admin front end, such as `pageNum` or `pageNo`. Your code still
   * gets `page`, `size` and `sort`. Default: the parameters have those three names.
   */
  style?: 'ruoyi' | 'jeecg';
}

/** The page that a client asks for: what `req.query` holds when its class comes from `PageQuery`. */
export interface PageRequest<Field extends string = string> {
  /** The number of the page, counted from 1. Default: 1. */
  page: number;
  /** How many rows a page has. Default: 20, or `maxSize` if that is smaller. */
  size: number;
  /** How many rows come before the page, for SQL's `OFFSET`. It is computed from `page` and `size`. */
  offset: number;
  /** The order that the client asks for, main key first, as from `?sort=total,desc&sort=id`. Default: an empty list. */
  sort: { field: Field; direction: 'asc' | 'desc' }[];
}

const STYLES = {
  own: { page: 'page', size: 'size', sort: 'sort', direction: undefined },
  ruoyi: { page: 'pageNum', size: 'pageSize', sort: 'orderByColumn', direction: 'isAsc' },
  jeecg: { page: 'pageNo', size: 'pageSize', sort: 'column', direction: 'order' },
};

/** With these two, an offset is always a safe whole number. */
const LAST_PAGE = 2 ** 31 - 1;
const LARGEST_SIZE = 1_000_000;

/** A rule that is in no group would not hold on a route with `groups`. */
const ALWAYS = { always: true };

/**
 * Makes a class for the query of a paged, sorted list, such as `?page=2&size=10&sort=total,desc`. Extend the class to
 * add the list's filters.
 *
 * @example
 * ```ts
 * class OrderQuery extends PageQuery({ sort: ['id', 'total'] }) {}
 * const query = await createMapper().read({ page: 2, size: 10, sort: 'total,desc' }, OrderQuery);
 * query.offset; // => 10
 * query.sort; // => [{ field: 'total', direction: 'desc' }]
 * ```
 */
export function PageQuery<const Field extends string = never>(
  options: PageQueryOptions<Field> = {},
): new () => PageRequest<Field> {
  within('PageQuery()', () =>
    checkOptions(options, {
      sort: is.names,
      maxSize: expecting(
        `a whole number from 1 to ${LARGEST_SIZE}`,
        (size) => is.positive.test(size) && Number(size) <= LARGEST_SIZE,
      ),
      style: oneOf('ruoyi', 'jeecg'),
    }),
  );
  const { sort = [], maxSize = 100, style = 'own' } = options;
  const names = STYLES[style];
  const as = (kind: Kind) => recording('PageQuery', 'conversion', () => ({ kind, each: false }));

  class Paging implements PageRequest<Field> {
    page = 1;
    size = Math.min(20, maxSize);
    offset = 0;
    sort: PageRequest<Field>['sort'] = [];
  }
  return annotate(Paging, {
    page: [Expose({ name: names.page }), AsInt(), Min(1, ALWAYS), Max(LAST_PAGE, ALWAYS)],
    size: [Expose({ name: names.size }), AsInt(), Min(1, ALWAYS), Max(maxSize, ALWAYS)],
    sort: [Expose({ name: names.sort }), as(sortKind(sort, names.direction === undefined))],
    ...(names.direction && {
      sortDirection: [Expose({ name: names.direction }), as(directionKind), IsOptional(ALWAYS)],
    }),
    ...(style === 'jeecg' && {
      jeecgSorts: [Expose({ name: 'sortInfoString' }), as(sortListKind(sort)), IsOptional(ALWAYS)],
    }),
    offset: [Expose(), recording('PageQuery', 'injected', () => (_, bound) => finish(bound))],
  });
}

/** Folds a direction that came on its own, and Jeecg's list, into `sort`, and gives the offset. */
function finish(bound: Fields): number {
  const {
    page = 1,
    size = 0,
    sort,
    sortDirection,
    jeecgSorts,
  } = bound as Partial<PageRequest> & { sortDirection?: Sort['direction']; jeecgSorts?: Sort[] };
  if (sortDirection) for (const each of sort ?? []) each.direction = sortDirection;
  if ('sortDirection' in bound) delete bound.sortDirection;
  // Jeecg sends its table's default `column` along with the user's sorts.
  if (jeecgSorts?.length) bound.sort = jeecgSorts;
  if ('jeecgSorts' in bound) delete bound.jeecgSorts;
  return (page - 1) * size;
}

/**
 * Makes the type of one page of a list, for a route's `returns`. The handler returns `{ total, rows }`, where `total`
 * counts the rows of all pages.
 *
 * @example
 * ```ts
 * app.get('/orders', route({ query: PageQuery(), returns: pageOf(Order) }, ({ query }) => ({
 *   total: orders.length,
 *   rows: orders.slice(query.offset, query.offset + query.size),
 * })));
 * ```
 */
export function pageOf<const Row extends WireType>(
  row: Row,
): { readonly total: NumberConstructor; readonly rows: readonly [Row] } {
  return notePage({ total: Number, rows: [row] } as const);
}
