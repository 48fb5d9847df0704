import type { Fields } from '../base/values';

/*
 * The loops over a class's fields. One loop that serves every class sees so many object shapes that each property
 * access in it is a hash lookup, so each class gets its own copy, unrolled. No rule lives here: generated code only calls
 * the functions that it is given, names enter it only as JSON strings, and where code generation is disallowed the plain
 * loop beside each template does the same.
 */

let serial = 0;

function generate<T>(bindings: Record<string, unknown>, source: string): T | undefined {
  try {
    // Without the serial number, V8 would share one function's type feedback between classes of the same fields.
    const constants = `const { ${Object.keys(bindings).join(', ')} } = bindings;`;
    return new Function('bindings', `'use strict'; ${constants} return ${source}; // ${serial++}`)(bindings);
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}

function numbered(functions: readonly unknown[], name = 'step'): Record<string, unknown> {
  return Object.fromEntries(functions.map((step, index) => [name + index, step]));
}

function lines<T>(items: readonly T[], line: (item: T, index: number) => string, separator = '\n'): string {
  return items.map(line).join(separator);
}

const IS_SCALAR = "typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || ";
const quoted = JSON.stringify;

export interface ReadStep<Run> {
  readonly key: string;
  readonly property: string;
  readonly read: FieldReader<Run>;
}

export interface FieldReader<Run> {
  (raw: unknown, run: Run, source: Fields, target: Fields): unknown;
  /** Outside text it gives the raw value as it is, so there it need not be called. */
  readonly keepsJson?: boolean;
  /** For a string in JSON it gives the same as this, or if this throws, as `recover`. */
  readonly ofString?: (raw: string, run: Run) => unknown;
  readonly recover?: (error: unknown, raw: unknown, run: Run, source: Fields, target: Fields) => unknown;
}

export interface ReadHooks<Run> {
  create(): Fields;
  /** Called if any field is left null or absent. */
  onGaps(source: Fields, target: Fields, run: Run, hasAbsent: boolean): void;
}

export function readLoop<Run extends { fromText: boolean }>(
  steps: readonly ReadStep<Run>[],
  hooks: ReadHooks<Run>,
): (source: Fields, run: Run) => Fields {
  const readString = (index: number) => `
    if (typeof value === 'string' && !run.fromText) {
      try { value = direct${index}(value, run); } catch (error) { value = step${index}.recover(error, value, run, source, target); }
    } else `;
  const readOne = ({ key, property, read }: ReadStep<Run>, index: number) => `
    value = source[${quoted(key)}];
    ${read.ofString ? readString(index) : ''}${read.keepsJson ? 'if (run.fromText) ' : ''}value = step${index}(value, run, source, target);
    if (value === undefined) hasAbsent = true;
    else target[${quoted(property)}] = value;
    if (value === null) hasNull = true;`;
  const template = `function readFields(source, run) {
    const target = create();
    let hasAbsent = false, hasNull = false, value;
    ${lines(steps, readOne)}
    if (hasAbsent || hasNull) onGaps(source, target, run, hasAbsent);
    return target;
  }`;

  function readFields(source: Fields, run: Run): Fields {
    const target = hooks.create();
    let hasAbsent = false;
    let hasNull = false;
    for (const { key, property, read } of steps) {
      const value = read(source[key], run, source, target);
      if (value === undefined) hasAbsent = true;
      else target[property] = value;
      if (value === null) hasNull = true;
    }
    if (hasAbsent || hasNull) hooks.onGaps(source, target, run, hasAbsent);
    return target;
  }

  const reads = steps.map((step) => step.read);
  const directs = reads.map((read) => read.ofString);
  return generate({ ...hooks, ...numbered(reads), ...numbered(directs, 'direct') }, template) ?? readFields;
}

export interface CheckStep<Run> {
  readonly property: string;
  /** It never applies to null or `undefined`. */
  readonly isOptional: boolean;
  applies(value: unknown, object: Fields, run: Run): boolean;
  readonly tests: readonly ((value: unknown, object: Fields, run: Run) => void)[];
  /** Called if the run has gained notes since `mark`. */
  place(mark: number, object: Fields, run: Run): void;
}

export function checkLoop<Run extends { notes: unknown[] }>(
  steps: readonly CheckStep<Run>[],
): (object: Fields, run: Run) => void {
  const functions: unknown[] = [];
  const call = (step: unknown, first: string) => `step${functions.push(step) - 1}(${first}, object, run)`;
  const checkOne = ({ property, isOptional, applies, tests, place }: CheckStep<Run>) => `
    value = object[${quoted(property)}];
    mark = notes.length;
    if (${isOptional ? 'value !== undefined && value !== null && ' : ''}${call(applies, 'value')}) { ${lines(tests, (test) => `${call(test, 'value')};`)} }
    if (notes.length !== mark) ${call(place, 'mark')};`;
  const template = `function checkFields(object, run) {
    const { notes } = run;
    let value, mark;
    ${lines(steps, checkOne)}
  }`;

  function checkFields(object: Fields, run: Run): void {
    for (const { property, applies, tests, place } of steps) {
      const value = object[property];
      const mark = run.notes.length;
      if (applies(value, object, run)) for (const test of tests) test(value, object, run);
      if (run.notes.length !== mark) place(mark, object, run);
    }
  }

  return generate(numbered(functions), template) ?? checkFields;
}

interface Walk {
  key: string | number;
  readonly skipsCycles: boolean;
  enter(object: object): void;
  leave(): void;
}

export interface WriteStep<Run> {
  readonly property: string;
  readonly key: string;
  /** Whether `write` is also called for null and undefined, which otherwise stay as they are. */
  readonly seesNull: boolean;
  /** `write` gives text, numbers and booleans as they are, so for those it need not be called. */
  readonly keepsScalars?: boolean;
  /** For a Date and for what is no object, `write` gives the same as this. */
  readonly ofScalar?: Write<Run> | undefined;
  /** It writes no object by its `toJSON`, so the run need not know the key. */
  readonly isValue?: boolean;
  /** The property is read only if it is an own enumerable one. This needs `expected`. */
  readonly needsOwn?: boolean;
  /** Where the value is if the property has none. */
  readonly rowKey?: string | undefined;
  /** Gives the value if neither has one. */
  readonly findAbsent?: ((object: Fields) => unknown) | undefined;
  write(value: unknown, run: Run, object: Fields): unknown;
  /** Called if there is neither a value nor a result. */
  readonly onAbsent?: ((object: Fields) => void) | undefined;
}

export interface WriteHooks<Run> {
  /** Gives what to throw in the place of what a step threw. */
  blame(error: unknown, object: Fields, index: number, value: unknown): unknown;
  /** Gives the result for an object that has a `toJSON`. */
  onToJson?(object: Fields, run: Run): unknown;
  /** With these two, `onOthers` gives the result for an object that had own keys other than `expected`. */
  readonly expected?: readonly string[];
  onOthers?(object: Fields, keys: string[], written: Fields, run: Run): Fields;
}

/** The written object has no key for a field that is `undefined`. */
export function writeLoop<Run extends Walk>(
  steps: readonly WriteStep<Run>[],
  { blame, onToJson, expected, onOthers }: WriteHooks<Run>,
): (object: Fields, run: Run) => unknown {
  const known = new Set(expected);
  const hasOthers = (keys: readonly string[]) => keys.some((key) => !known.has(key));
  const writeOne = (
    { property, seesNull, keepsScalars, ofScalar, isValue, needsOwn, rowKey, findAbsent, onAbsent }: WriteStep<Run>,
    index: number,
  ) => `
    at = ${index};
    value = ${needsOwn ? `own !== undefined && !own.includes(${quoted(property)}) ? undefined : ` : ''}object[${quoted(property)}];
    ${rowKey && rowKey !== property ? `if (value === undefined) value = object[${quoted(rowKey)}];` : ''}
    ${findAbsent ? `if (value === undefined) value = steps[${index}].findAbsent(object);` : ''}
    ${isValue ? '' : `${keepsScalars ? "if (typeof value === 'object') " : ''}run.key = ${quoted(property)};`}
    field${index} = ${seesNull ? '' : `${keepsScalars ? IS_SCALAR : ''}value === undefined || value === null ? value : `}
      ${ofScalar ? `typeof value !== 'object' || value instanceof Date ? direct${index}(value, run) : ` : ''}step${index}(value, run, object);
    ${onAbsent ? `if (value === undefined && field${index} === undefined) steps[${index}].onAbsent(object);` : ''}`;
  // Unlike `Object.keys`, this loop allocates nothing, and V8 answers its `hasOwnProperty` from the object's hidden class.
  const listKeys = `
    let matched = 0;
    for (const key in object) {
      if (key === expected[matched] && hasOwn.call(object, key)) matched++;
      else { matched = -1; break; }
    }
    const own = matched === ${expected?.length} ? undefined : Object.keys(object);
    ${onOthers ? 'if (own !== undefined && hasOthers(own)) keys = own;' : ''}`;
  const fields = lines(steps, (_, index) => `field${index}`, ', ');
  // A constructor rather than a literal: after one large response V8 would allocate a literal's objects in the old
  // generation for good, which doubles the cost of every later response.
  const template = `(() => {
    function Written(${fields}) {
      ${lines(steps, ({ key }, index) => `if (field${index} !== undefined) this[${quoted(key)}] = field${index};`)}
    }
    Written.prototype = Object.prototype;
    return function writeFields(object, run) {
      ${onToJson ? `if (typeof object.toJSON === 'function') return onToJson(object, run);` : ''}
      let keys, at, value${steps.length > 0 ? `, ${fields}` : ''};
      ${expected ? listKeys : ''}
      run.enter(object);
      try {
        ${lines(steps, writeOne)}
      } catch (error) {
        throw blame(error, object, at, value);
      }
      let written = new Written(${fields});
      if (keys !== undefined) written = onOthers(object, keys, written, run);
      run.leave();
      return written;
    };
  })()`;

  function writeFields(object: Fields, run: Run): unknown {
    if (onToJson && typeof object.toJSON === 'function') return onToJson(object, run);
    const keys = expected ? Object.keys(object) : [];
    let written: Fields = {};
    run.enter(object);
    steps.forEach(({ property, key, seesNull, needsOwn, rowKey, findAbsent, write, onAbsent }, index) => {
      let value: unknown;
      try {
        value = needsOwn && !keys.includes(property) ? undefined : object[property];
        if (value === undefined && rowKey) value = object[rowKey];
        if (value === undefined) value = findAbsent?.(object);
        run.key = property;
        const field = !seesNull && (value === undefined || value === null) ? value : write(value, run, object);
        if (field !== undefined) written[key] = field;
        else if (value === undefined) onAbsent?.(object);
      } catch (error) {
        throw blame(error, object, index, value);
      }
    });
    if (onOthers && hasOthers(keys)) written = onOthers(object, keys, written, run);
    run.leave();
    return written;
  }

  const hooks = { blame, onToJson, onOthers, hasOthers, expected, steps, hasOwn: Object.prototype.hasOwnProperty };
  const directs = steps.map((step) => step.ofScalar);
  const writes = steps.map((step) => step.write);
  return generate({ ...hooks, ...numbered(writes), ...numbered(directs, 'direct') }, template) ?? writeFields;
}

type Write<Run> = (value: unknown, run: Run) => unknown;

export interface Dispatch<Run> {
  /** Its instances and plain objects go to `write`. */
  readonly type: unknown;
  readonly write: Write<Run>;
  /** Gives the items of an array one by one to the function. Without it, an array is like any other value. */
  readonly writeItems: ((items: unknown[], write: Write<Run>, run: Run) => unknown) | undefined;
  readonly writeOther: Write<Run>;
  blame(error: unknown, items: object, index: number, item: unknown): unknown;
}

/** The choice of a writer by a value's class, for one place in one class. */
export function dispatcher<Run extends Walk>(dispatch: Dispatch<Run>): Write<Run> {
  const { type, write, writeItems, writeOther } = dispatch;
  const template = `function writeDeclared(value, run) {
    const actual = value.constructor;
    if (actual === type || actual === Object) return write(value, run);
    if (actual !== Array || !writeItems) return writeOther(value, run);
    if (run.skipsCycles) return writeItems(value, writeDeclared, run);
    const written = [...value];
    let index = 0;
    run.enter(value);
    try {
      for (; index < written.length; index++) {
        const item = written[index];
        run.key = index;
        written[index] = item === null || item === undefined
          ? null
          : (item.constructor === type || item.constructor === Object ? write(item, run) : writeDeclared(item, run)) ?? null;
      }
    } catch (error) {
      throw blame(error, value, index, written[index]);
    }
    run.leave();
    return written;
  }`;

  function writeDeclared(value: unknown, run: Run): unknown {
    const actual = (value as Fields).constructor;
    if (actual === type || actual === Object) return write(value, run);
    return actual === Array && writeItems ? writeItems(value as unknown[], writeDeclared, run) : writeOther(value, run);
  }

  return generate({ ...dispatch }, template) ?? writeDeclared;
}
