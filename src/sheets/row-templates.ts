import type { Fields } from '../base/values';

const MOST_TEMPLATES = 200;
/** As many as a double has bits for. */
const MOST_NAMES = 52;

/**
 * Makes a row's object from its values. V8 turns an object that is given more than a dozen keys one by one into a hash table,
 * which is several times as large and as slow. A copy of an object that has those keys already stays compact.
 */
export class RowTemplates {
  /** By the keys that they have, one bit for each. */
  private readonly templates = new Map<number, Fields>();

  constructor(private readonly names: readonly string[]) {}

  /** A value that is `undefined` gets no key. */
  objectOf(values: readonly unknown[]): Fields {
    const { names } = this;
    const object: Fields = names.length > MOST_NAMES ? {} : { ...this.templateFor(values) };
    for (let index = 0; index < names.length; index++)
      if (values[index] !== undefined) object[names[index] as string] = values[index];
    return object;
  }

  private templateFor(values: readonly unknown[]): Fields | undefined {
    let keys = 0;
    for (const value of values) keys = keys * 2 + (value === undefined ? 0 : 1);
    const known = this.templates.get(keys);
    if (known || this.templates.size === MOST_TEMPLATES) return known;
    const members = this.names.flatMap((name, index) =>
      values[index] === undefined ? [] : `${JSON.stringify(name)}:null`,
    );
    const template: Fields = JSON.parse(`{${members.join(',')}}`);
    this.templates.set(keys, template);
    return template;
  }
}
