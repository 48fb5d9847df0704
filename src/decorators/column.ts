import { checkOptions, expecting, is } from '../base/options';
import { type FieldDecorator, recording } from './facts';

/** Options of `@Column`. */
export interface ColumnOptions {
  /** A key of `messages`, or text. Default: the title of `@Describe`, else the field's wire name. */
  title?: string;
  /** In characters. Default: what the title and the first rows need. */
  width?: number;
}

/** Makes a field a column of a sheet. In a class without any, every field that holds one value is one. */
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
