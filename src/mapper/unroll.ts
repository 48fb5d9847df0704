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

/** Fills `target` from `source`, and says whether any field is left without a value. */
export function readLoop<Run>(steps: readonly ReadStep<Run>[]): (source: Fields, target: Fields, run: Run) => boolean {
  const template = `function readFields(source, target, run) {
    let gaps = false, value;
    ${lines(
      steps,
      ({ key, property }, index) => `value = step${index}(source[${quoted(key)}], run, source, target);
      if (value !== undefined) target[${quoted(property)}] = value;
      if (value === undefined || value === null) gaps = true;`,
    )}
    return gaps;
  }`;
  return (
    generate(numbered(steps.map((step) => step.read)), template) ??
    ((source, target, run) => {
      let gaps = false;
      for (const { key, property, read } of steps) {
        const value = read(source[key], run, source, target);
        if (value !== undefined) target[property] = value;
        if (value === undefined || value === null) gaps = true;
      }
      return gaps;
    })
  );
}

export interface CheckStep<Run> {
  readonly property: string;
  check(value: unknown, object: Fields, run: Run): void;
}

export function checkLoop<Run>(steps: readonly CheckStep<Run>[]): (object: Fields, run: Run) => void {
  const template = `function checkFields(object, run) {
    ${lines(steps, ({ property }, index) => `step${index}(object[${quoted(property)}], object, run);`)}
  }`;
  return (
    generate(numbered(steps.map((step) => step.check)), template) ??
    ((object, run) => {
      for (const { property, check } of steps) check(object[property], object, run);
    })
  );
}

export interface WriteStep<Run> {
  readonly property: string;
  readonly key: string;
  write(value: unknown, run: Run, object: Fields): unknown;
}

/** Makes the written object, without the fields that are `undefined`. `blame` names the step that threw. */
export function writeLoop<Run>(
  steps: readonly WriteStep<Run>[],
  blame: (error: unknown, object: Fields, index: number, value: unknown) => unknown,
): (object: Fields, run: Run) => Fields {
  const template = `function writeFields(object, run) {
    let at, value${lines(steps, (_, index) => `, written${index}`, '')};
    try {
      ${lines(steps, ({ property }, index) => `at = ${index}; written${index} = step${index}(value = object[${quoted(property)}], run, object);`)}
    } catch (error) {
      throw blame(error, object, at, value);
    }
    if (true${lines(steps, (_, index) => ` && written${index} !== undefined`, '')}) {
      return { ${lines(steps, ({ key }, index) => `${quoted(key)}: written${index}`, ', ')} };
    }
    const result = {};
    ${lines(steps, ({ key }, index) => `if (written${index} !== undefined) result[${quoted(key)}] = written${index};`)}
    return result;
  }`;
  return (
    generate({ blame, ...numbered(steps.map((step) => step.write)) }, template) ??
    ((object, run) => {
      const result: Fields = {};
      steps.forEach(({ property, key, write }, index) => {
        let value: unknown;
        try {
          value = object[property];
          const written = write(value, run, object);
          if (written !== undefined) result[key] = written;
        } catch (error) {
          throw blame(error, object, index, value);
        }
      });
      return result;
    })
  );
}
