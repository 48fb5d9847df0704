import { checkOptions, expecting, is } from '../base/options';
import { type FieldDecorator, recording } from './facts';

/** Options of `@Column`. */
export interface ColumnOptions {
  /**
   * The column's heading: text, or a key of `messages`. Default: the title from `@Describe`, else the field's name in
   * JSON.
   */
  title?: string;
  /** The column's width in a workbook, from 1 to 255 characters. Default: what the title and the first rows need. */
  width?: number;
}

/**
 * Makes a field a column of CSV and Excel files, for export and import, and gives the column its title. If a class has
 * no `@Column` at all, each field that holds a single value is a column.
 *
 * @example
 * `class Sale { @Column('No.') @AsLong() id!: bigint }`
 * ```ts
 * app.get('/sales', route({ returns: [Sale], formats: [xlsx()] }, () => [{ id: 1n }]));
 * ```
 */
export function Column(titleOrOptions: string | ColumnOptions = {}): FieldDecorator {
  return recording('Column', 'column', () => {
    const options = typeof titleOrOptions === 'string' ? { title: titleOrOptions } : titleOrOptions;
    const width = expecting(
      'a number from 1 to 255',
      (value) => typeof value === 'number' && value >= 1 && value <= 255,
    );
    checkOptions(options, { title: is.name, width });
    return options;
  });
}
