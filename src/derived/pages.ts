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
  /** The largest `size`. Default: 100. */
  maxSize?: number;
  /** Read that front end's parameters, in place of `page`, `size` and `sort`. */
  style?: 'ruoyi' | 'jeecg';
}

/** What a `PageQuery` binds to. */
export interface PageRequest<Field extends string = string> {
  /** From 1. */
  page: number;
  /** Default: 20. */
  size: number;
  /** How many rows come before the page. */
  offset: number;
  /** Each `field` is one of those listed. */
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

/** A class for the query of a paged, sorted list. Extend it with the list's filters. */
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

/** A page of a list, as a contract's `returns`. The handler gives `{ total, rows }`. */
export function pageOf<const Row extends WireType>(
  row: Row,
): { readonly total: NumberConstructor; readonly rows: readonly [Row] } {
  return notePage({ total: Number, rows: [row] } as const);
}
