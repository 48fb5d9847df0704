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
  /** Write plain rows as this type, with only its declared fields. Default: find class instances at any depth. */
  type?: WireType;
  /** How the keys of those rows are spelt, in place of the mapper's. */
  rowNaming?: NamingStrategy;
}

const AUDIENCE_OPTIONS = { locale: is.text, timeZone: is.text, scope: is.text };
export const READ_OPTIONS = { ...BIND_OPTIONS, ...AUDIENCE_OPTIONS };
export const WRITE_OPTIONS = { ...VIEW_OPTIONS, ...AUDIENCE_OPTIONS, type: is.anything, rowNaming: NAMING };
