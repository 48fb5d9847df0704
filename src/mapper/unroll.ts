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

function numbered(functions: readonly unknown[]): Record<string, unknown> {
  return Object.fromEntries(functions.map((step, index) => [`step${index}`, step]));
}

function lines<T>(items: readonly T[], line: (item: T, index: number) => string, separator = '\n'): string {
  return items.map(line).join(separator);
}

const quoted = JSON.stringify;

export interface ReadStep<Run> {
  readonly key: string;
  readonly property: string;
  read(raw: unknown, run: Run, source: Fields, target: Fields): unknown;
}

export interface ReadHooks<Run> {
  create(): Fields;
  /** Called if any field is left without a value. */
  onGaps(source: Fields, target: Fields, run: Run): void;
}

export function readLoop<Run>(
  steps: readonly ReadStep<Run>[],
  hooks: ReadHooks<Run>,
): (source: Fields, run: Run) => Fields {
  const readOne = ({ key, property }: ReadStep<Run>, index: number) => `
    value = step${index}(source[${quoted(key)}], run, source, target);
    if (value !== undefined) target[${quoted(property)}] = value;
    if (value === undefined || value === null) hasGaps = true;`;
  const template = `function readFields(source, run) {
    const target = create();
    let hasGaps = false, value;
    ${lines(steps, readOne)}
    if (hasGaps) onGaps(source, target, run);
    return target;
  }`;

  function readFields(source: Fields, run: Run): Fields {
    const target = hooks.create();
    let hasGaps = false;
    for (const { key, property, read } of steps) {
      const value = read(source[key], run, source, target);
      if (value !== undefined) target[property] = value;
      if (value === undefined || value === null) hasGaps = true;
    }
    if (hasGaps) hooks.onGaps(source, target, run);
    return target;
  }

  return generate({ ...hooks, ...numbered(steps.map((step) => step.read)) }, template) ?? readFields;
}

export interface CheckStep<Run> {
  readonly property: string;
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
  const checkOne = ({ property, applies, tests, place }: CheckStep<Run>) => `
    value = object[${quoted(property)}];
    mark = notes.length;
    if (${call(applies, 'value')}) { ${lines(tests, (test) => `${call(test, 'value')};`)} }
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

export interface WriteStep<Run> {
  readonly property: string;
  readonly key: string;
  /** Whether `write` is also called for null and undefined, which otherwise stay as they are. */
  readonly seesNull: boolean;
  /** The property is read only if it is an own enumerable one. This needs `expected`. */
  readonly needsOwn?: boolean;
  /** Where the value is if the property has none. */
  readonly rowKey?: string | undefined;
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
export function writeLoop<Run extends { enter(object: object): void; leave(): void }>(
  steps: readonly WriteStep<Run>[],
  { blame, onToJson, expected, onOthers }: WriteHooks<Run>,
): (object: Fields, run: Run) => unknown {
  const writeOne = ({ property, seesNull, needsOwn, rowKey, onAbsent }: WriteStep<Run>, index: number) => `
    at = ${index};
    value = ${needsOwn ? `!owns${expected?.indexOf(property)} ? undefined : ` : ''}object[${quoted(property)}];
    ${rowKey && rowKey !== property ? `if (value === undefined) value = object[${quoted(rowKey)}];` : ''}
    field${index} = ${seesNull ? '' : 'value === undefined || value === null ? value : '}step${index}(value, run, object);
    ${onAbsent ? `if (value === undefined && field${index} === undefined) steps[${index}].onAbsent(object);` : ''}`;
  const listKeys = (keys: readonly string[]) => `
    let hasOthers = false${lines(keys, (_, index) => `, owns${index} = false`, '')};
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      ${lines(keys, (key, index) => `if (key === ${quoted(key)}) owns${index} = true; else`)} hasOthers = true;
    }
    ${onOthers ? 'if (hasOthers) keys = Object.keys(object);' : ''}`;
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
      ${expected ? listKeys(expected) : ''}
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
    steps.forEach(({ property, key, seesNull, needsOwn, rowKey, write, onAbsent }, index) => {
      let value: unknown;
      try {
        value = needsOwn && !keys.includes(property) ? undefined : object[property];
        if (value === undefined && rowKey) value = object[rowKey];
        const field = !seesNull && (value === undefined || value === null) ? value : write(value, run, object);
        if (field !== undefined) written[key] = field;
        else if (value === undefined) onAbsent?.(object);
      } catch (error) {
        throw blame(error, object, index, value);
      }
    });
    if (onOthers && keys.some((key) => !expected?.includes(key))) written = onOthers(object, keys, written, run);
    run.leave();
    return written;
  }

  const bindings = { blame, onToJson, onOthers, steps, ...numbered(steps.map((step) => step.write)) };
  return generate(bindings, template) ?? writeFields;
}
