import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';

// It compiles OpenAPI's own schema at its first use, which takes longer than most tests.
const validator = new Validator();

export async function expectValidDocument(document) {
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
}

/** Makes the function that says what is wrong with a value under a schema of the document, if anything is. */
export function schemaChecker({ components }) {
  const ajv = addFormats(new Ajv({ strict: false, allErrors: true }));
  const compiled = new Map();
  return (schema, value) => {
    if (!compiled.has(schema)) compiled.set(schema, ajv.compile({ ...schema, components }));
    return compiled.get(schema)(value) ? undefined : ajv.errorsText(compiled.get(schema).errors);
  };
}

/** Wraps a client so that each response must be one that the document describes. */
export function describedBy(document, client) {
  const faultOf = schemaChecker(document);
  async function send(method, path, body = undefined, headers = {}) {
    const answer = await client.send(method, path, body, headers);
    const template = Object.keys(document.paths).find((each) =>
      new RegExp(`^${each.replace(/\{\w+\}/g, '[^/?]+')}(?:\\?|$)`).test(path),
    );
    const { responses } = document.paths[template][method.toLowerCase()];
    const { content } = responses[answer.status] ?? (answer.status >= 400 && responses.default);
    if (!content) expect(answer.text).toBe('');
    else if (content['*/*'] && answer.json === undefined) expect(content['*/*'].schema.format).toBe('binary');
    else
      expect(
        faultOf(content[answer.headers['content-type'].split(';')[0]].schema, answer.json),
        answer.text,
      ).toBeUndefined();
    return answer;
  }
  return {
    send,
    get: (path, headers = {}) => send('GET', path, undefined, headers),
    post: (path, body, headers = {}) => send('POST', path, body, headers),
  };
}
