import { columnOf } from '../cells';

const CALL =
  /^\+?(?:ROUND\()?(?:(?:SUM|AVERAGE)\(|SUBTOTAL\((?:10)?[19], ?|AGGREGATE\([19], ?\d, ?)(.*?)\)(?:, ?\d+\))?$/;
const CONDITIONAL = /^\+?SUMIF\(([^,]+), ?"[^"]*"\)$/;
const CHAIN = /^\+?(([A-Z]{1,3}\d+)(?:\+(?!\2\b)[A-Z]{1,3}\d+)+)$/;
const ADDRESS = /^\$?([A-Z]{1,3})\$?\d+$/;
/** The totals row of a table. */
const TABLE_SUM = /^SUBTOTAL\(1\d\d, ?[^\s[(!]*\[[^@[\]]+\]\)$/;
const LONGEST_FORMULA = 300;

/** Knows the formulas that add up other cells of their own column. A running total is of another column. */
export class Sums {
  /** By column, the row of its last sum. */
  private readonly lastRows: number[] = [];

  /** It is asked for each formula in the order of the rows. One that works on the sum above it, as a tax does, counts too. */
  has(formula: string, column: number, row: number): boolean {
    const found = formula.length <= LONGEST_FORMULA && (addsUp(formula, column) || this.worksOnSum(formula, column));
    if (found) this.lastRows[column] = row;
    return found;
  }

  private worksOnSum(formula: string, column: number): boolean {
    const last = this.lastRows[column];
    if (last === undefined || formula.includes('!')) return false;
    return [...formula.matchAll(/\b([A-Z]{1,3})\$?(\d+)\b/g)].some(
      ([, letters = '', number]) => columnOf(letters) === column && Number(number) === last,
    );
  }
}

function addsUp(formula: string, column: number): boolean {
  if (TABLE_SUM.test(formula)) return true;
  const operands = (CALL.exec(formula) ?? CONDITIONAL.exec(formula) ?? CHAIN.exec(formula))?.[1];
  if (operands === undefined || !/[:,+]/.test(operands)) return false;
  // INDEX and OFFSET make a range that grows with the table.
  const addresses = operands.replace(/:(?:INDEX|OFFSET)\(.*/, '').split(/[:,+] ?/);
  return addresses.every((address) => columnOf(ADDRESS.exec(address)?.[1] ?? '') === column);
}
