import { is } from '../base/options';
import type { WireType } from '../base/type';
import { NAMING, type NamingStrategy } from '../decorators/naming';
import type { AudienceOptions } from './caller';
import { BIND_OPTIONS, type BindOptions } from './read/bind';
import { VIEW_OPTIONS, type ViewOptions } from './variant';

/** Options of a mapper's `parse` and `read`. */
export interface ReadOptions extends BindOptions, AudienceOptions {}

/** Options of a mapper's `write` and `stringify`. */
export interface WriteOptions extends ViewOptions, AudienceOptions {
  /**
   * The type to write the value as, like a route's `returns`. Only the fields that it declares are written, also from
   * plain rows. Default: each class instance in the value is written by its own class.
   */
  type?: WireType;
  /**
   * How the keys of plain rows are spelt, such as `'snake_case'`, when they are written as `type`. Default: the
   * mapper's `rowNaming`.
   */
  rowNaming?: NamingStrategy;
}

const AUDIENCE_OPTIONS = { locale: is.text, timeZone: is.text, scope: is.text };
export const READ_OPTIONS = { ...BIND_OPTIONS, ...AUDIENCE_OPTIONS };
export const WRITE_OPTIONS = { ...VIEW_OPTIONS, ...AUDIENCE_OPTIONS, type: is.anything, rowNaming: NAMING };
