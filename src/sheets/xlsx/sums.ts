import { columnOf } from '../cells';

const CALL = /^\+?(?:ROUND\()?(?:SUM\(|SUBTOTAL\((?:9|109), ?)(.*?)\)(?:, ?\d+\))?$/;
const ADDRESS = /^\$?([A-Z]{1,3})\$?\d+$/;
/** The totals row of a table. */
const TABLE_SUM = /^SUBTOTAL\(1\d\d, ?[^\s[(!]*\[[^@[\]]+\]\)$/;

/** Whether a formula adds up other cells of its own column. A running total is of another column. */
export function isSum(formula: string, column: number): boolean {
  if (formula.length > 300 || !formula.includes('SU')) return false;
  if (TABLE_SUM.test(formula)) return true;
  // INDEX and OFFSET make a range that grows with the table.
  const addresses =
    CALL.exec(formula)?.[1]
      ?.replace(/:(?:INDEX|OFFSET)\(.*/, '')
      .split(/[:,] ?/) ?? [];
  const isOwn = (address: string) => columnOf(ADDRESS.exec(address)?.[1] ?? '') === column;
  return addresses.length > 0 && addresses.every(isOwn) && /[:,]/.test(formula.replace(/^.*?SU\w+\((?:\d+,)?/, ''));
}
