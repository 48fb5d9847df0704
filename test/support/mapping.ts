import { annotate, BindingError, createMapper } from 'express-advice';

/** The issues of a binding that must fail. */
export async function issuesOf(binding) {
  const outcome = await binding.then(
    (value) => ({ value }),
    (error) => error,
  );
  if (outcome instanceof BindingError) return outcome.issues;
  throw outcome instanceof Error ? outcome : new Error('The input was accepted', { cause: outcome.value });
}

/** Those issues as "path code". */
export async function codesOf(binding) {
  return (await issuesOf(binding)).map(({ path, code }) => `${path} ${code}`.trim());
}

/** Reads and writes one field, named `value`, that has these decorators. */
export function field(decorators, options = {}) {
  const type = annotate(class Holder {}, { value: [decorators].flat() });
  const mapper = createMapper(options);
  const read = async (value) => (await mapper.read({ value }, type)).value;
  const parse = async (json) => (await mapper.parse(`{"value":${json}}`, type)).value;
  return {
    read,
    parse,
    write: async (value) => (await mapper.write({ value }, { type })).value,
    stringify: async (value) => (await mapper.stringify({ value }, { type })).slice('{"value":'.length, -1),
    refusal: async (value) => (await issuesOf(read(value)))[0].message,
    parseRefusal: async (json) => (await issuesOf(parse(json)))[0].message,
  };
}

/** A promise that the test settles. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
