import { foldKey, quote } from '../../base/text';
import { type Class, type Fields, isThenable } from '../../base/values';
import type { Warn } from '../../base/warnings';
import { defaultOf, makerOf } from '../../plan/instances';
import type { Layout, Member } from '../../plan/layout';
import { type ClassPlan, isPath } from '../../plan/model';
import { rulesOf } from '../../plan/rules';
import { extraColumnOf, namedStorageOf } from './storage';
import type { Writers } from './writers';

// What it takes to write a row or a model as a class that it is no instance of.

/**
 * A row as a class's getters, methods and transforms expect it: their class's own members work on it, and every other
 * property comes from the row, even through its accessors, or under its `rowNaming`.
 */
export function lend(type: Class | undefined, row: Fields, rowKeysOf: Writers['rowKeysOf']): Fields {
  const prototype: object = type?.prototype ?? Object.prototype;
  return new Proxy(Object.create(prototype, configurable(row)) as Fields, {
    get(own, key, lent) {
      if (typeof key !== 'string' || Object.hasOwn(row, key)) return Reflect.get(row, key);
      const isOfClass = key in prototype && (key === 'constructor' || !(key in Object.prototype));
      const value = isOfClass ? Reflect.get(own, key, lent) : undefined;
      if (value !== undefined) return value;
      const stored = Object.hasOwn(own, key) ? own[key] : row[key];
      if (typeof stored === 'function' && !(key in Object.prototype)) return stored.bind(row);
      if (stored !== undefined) return stored;
      const rowKeys = rowKeysOf?.(key) ?? [];
      const renamed = valueUnder(rowKeys, row);
      return renamed === undefined ? storedColumnOf(row, [key, ...rowKeys]) : renamed;
    },
  });
}

/** The value under the first of the keys that a row has. */
export function valueUnder(keys: readonly string[], row: Fields): unknown {
  for (const key of keys) {
    const value = row[key];
    if (value !== undefined) return value;
  }
  return undefined;
}

function storedColumnOf(row: Fields, keys: readonly string[]): unknown {
  for (const key of keys) {
    const value = extraColumnOf(row, key);
    if (value !== undefined) return value;
  }
  return undefined;
}

/** A field's keys in a row. If another field has the same letters, a rarer spelling may be that field's, and is not read. */
function rowKeysIn(
  { fields, omitted }: ClassPlan,
  property: string,
  rowKeysOf: Writers['rowKeysOf'],
): readonly string[] {
  const keys = rowKeysOf?.(property) ?? [];
  if (keys.length < 2) return keys;
  const properties = [...fields.map((field) => field.property), ...(omitted?.keys() ?? [])];
  const hasTwin = properties.some((other) => other !== property && foldKey(other) === foldKey(property));
  return hasTwin ? keys.slice(0, 1) : keys;
}

function configurable(row: Fields): PropertyDescriptorMap {
  const descriptors = Object.getOwnPropertyDescriptors(row);
  for (const descriptor of Object.values(descriptors)) descriptor.configurable = true;
  return descriptors;
}

/** Makes the function that finds a value for a field that a row has no property for: under a rarer spelling, in a model's storage, or by default. */
export function absentValueFinder({ plan }: Layout, { field }: Member, { perspective, rowKeysOf }: Writers) {
  if (field.access !== 'field') return undefined;
  const { property } = field;
  const rowKeys = rowKeysIn(plan, property, rowKeysOf);
  const [rarerKeys, columns] = [rowKeys.slice(1), [property, ...rowKeys]];
  const hasDefault = perspective.transform.exposeDefaultValues && defaultOf(plan, field) !== undefined;
  return (row: Fields): unknown => {
    const renamed = valueUnder(rarerKeys, row);
    const value = renamed === undefined ? storedColumnOf(row, columns) : renamed;
    // A default may be made anew for each instance, as the current time is.
    return value === undefined && hasDefault ? makerOf(plan).create()[property] : value;
  };
}

/** An optional field is often absent, so only the first few rows are searched for a key that was meant for it. */
const SEARCHES = 20;

/** Makes the function that hears of each row that lacks a field. */
export function lackReporter({ plan }: Layout, { field }: Member, warn: Warn): (row: Fields) => void {
  const { optional, conditions, constraints } = rulesOf(field);
  const isRequired = !optional && conditions.length === 0 && (field.demanded || constraints.length > 0);
  const folded = foldKey(field.property);
  let searches = field.access === 'field' && !isPath(field) ? SEARCHES : 0;

  function causeFor(row: Fields): string | undefined {
    if (isThenable(row)) return 'the row is a query that was not awaited';
    const meant = Object.keys(namedStorageOf(row) ?? row).find(
      (key) => key !== field.property && foldKey(key) === folded,
    );
    if (meant) return `the row has ${quote(meant)} instead; set rowNaming, or rename the column in the query`;
    return isRequired ? 'the row lacks it; select or load it, or give the field @IsOptional()' : undefined;
  }

  return (row) => {
    const cause = searches-- > 0 && causeFor(row);
    if (!cause) return;
    searches = 0;
    warn(`${plan.name}.${field.property} is not written: ${cause}`);
  };
}
