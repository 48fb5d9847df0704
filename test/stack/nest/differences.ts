import { expect } from 'vitest';

// What the module does otherwise on purpose. Each name is a row of the table under "What changes" in docs/nestjs.md.
// An example is a request, with what stock NestJS answers and what the module answers.

const get = (path, more = {}) => ({ method: 'GET', path, ...more });
const post = (path, body, more = {}) => ({ method: 'POST', path, body, ...more });
const memo = (body, more = {}) => post('/v1/memos', body, more);
const typed = (type) => ({ headers: { 'content-type': type } });

const LINE = { sku: 'A-1', qty: 1, price: 5 };
const ADDRESS = { city: 'Bonn', country: 'DE' };
const order = (changes) =>
  post('/orders', {
    customerId: '3f2b8c1e-5d4a-4b6f-9a7c-1e2d3c4b5a69',
    priority: 1,
    dueAt: '2024-03-01',
    address: ADDRESS,
    lines: [LINE],
    ...changes,
  });

const OK = { status: expect.toBeOneOf([200, 201]) };
const gives = (body) => ({ ...OK, body });
const lacks = (key) => ({ ...OK, text: expect.not.stringContaining(key) });
const says = (words, status = 400) => ({ status, text: expect.stringMatching(words) });

export const DIFFERENCES = {
  'Undeclared keys': [
    [memo({ text: 'a', extra: 1 }, { app: 'plain' }), gives({ note: { extra: 'number 1' } }), lacks('extra')],
  ],
  'Misspelt keys': [
    [memo({ text: 'a', Stars: 1 }), lacks('tars'), says(/probably meant to be/)],
    [order({ billTo: ADDRESS }), OK, says(/probably meant to be/)],
  ],
  'Global pipes': [
    [memo({ text: '  Hello       ' }), gives({ note: { text: 'string Hello' } }), says(/text must be shorter/)],
  ],
  'Values by key': [
    [get('/orders/keyed?page=abc'), gives({ page: 'number NaN' }), says(/page must be a number/)],
    [get('/orders/keyed?paid=1'), gives({ paid: 'boolean false' }), gives({ paid: 'boolean true' })],
    [get('/orders/keyed?search=a&search=b'), gives({ search: 'string a,b' }), says(/search takes one value/)],
    [
      get('/orders/keyed?since=2024-01-01'),
      gives({ since: 'string 2024-01-01' }),
      gives({ since: 'Date 2024-01-01T00:00:00.000Z' }),
    ],
    [post('/orders/move', { address: ADDRESS, count: 1, note: {} }), OK, says(/note must be a string/)],
  ],
  'Parse pipes': [
    [get('/orders/piped?paid=1'), gives({ paid: 'boolean false' }), says(/boolean string is expected/)],
    [get('/orders/piped?page=abc'), gives({ page: 'number 1' }), says(/numeric string is expected/)],
    [get('/orders/piped?page='), gives({ page: 'number 0' }), says(/numeric string is expected/)],
    [get('/orders/piped?page=0x10'), gives({ page: 'number 16' }), says(/numeric string is expected/)],
  ],
  'Strict conversion': [
    [get('/orders?since=2024-02-30'), gives({ since: 'Date 2024-03-01T00:00:00.000Z' }), says(/does not exist/)],
    [get('/orders?gift=false'), gives({ gift: 'boolean true' }), gives({ gift: 'boolean false' })],
    [get('/orders?page=0x10'), gives({ page: 'number 16' }), says(/page must be a number/)],
    [order({ dueAt: 0 }), OK, says(/seconds or milliseconds/)],
    [
      get('/orders?since=1700000000000'),
      says(/must be a Date instance/),
      gives({ since: 'Date 2023-11-14T22:13:20.000Z' }),
    ],
  ],
  'Text in queries and forms': [
    [get('/orders?year=2024'), says(/year must be an integer/), gives({ year: 'number 2024' })],
    [get('/orders?ids=1'), says(/ids must be an array/), gives({ ids: ['number 1'] })],
    [
      memo(undefined, {
        form: [
          ['text', 'a'],
          ['stars', '3'],
        ],
      }),
      says(/stars must be an integer/),
      gives({ note: { stars: 'number 3' } }),
    ],
  ],
  'Empty values': [
    [get('/orders?page='), says(/page must not be less than 1/), gives({ page: 'number 1' })],
    [get('/orders?status='), says(/status must be one of/), lacks('status')],
    [get('/orders/keyed?page='), gives({ page: 'number 0' }), lacks('page')],
  ],
  'A list for an object': [
    [order({ address: [] }), OK, says(/address must be an object/)],
    [memo([]), says(/text must be a string/), says(/body must be an object/)],
    [order({ lines: {} }), says(/lines\.sku must be a string/), says(/lines must be an array"\]/)],
  ],
  'Two invalid arguments': [
    [post('/notes/piped/bad', { text: 1 }), says(/Not that word/), says(/text must be a string/)],
  ],
  Limits: [
    [memo({ text: 'a', rest: 'x'.repeat(200_000) }), { status: 413 }, OK],
    [post('/orders/anything', '['.repeat(100) + ']'.repeat(100)), OK, says(/limits\.depth/)],
    [
      order({ lines: Array(40).fill({ sku: 'A-1' }) }),
      says(/lines\.39\.qty/),
      { status: 400, body: { message: expect.toSatisfy((lines) => lines.length === 100) } },
    ],
  ],
  'Content types': [
    [memo('{"text":"a"}', typed('text/plain')), says(/text must be a string/), says(/cannot be read here/, 415)],
    [memo('{"text":"a"}', typed('application/vnd.api+json')), says(/text must be a string/), OK],
    [memo('{"text":"a"}', typed('application/json; charset=latin1')), { status: 415 }, OK],
  ],
  'Unreadable input': [
    [
      memo('{'),
      says(/JSON at position 1/),
      { ...says(/line 1, column 2/), 'access-control-allow-origin': 'https://shop.example.com' },
    ],
    [memo({ rest: 'x'.repeat(1_100_000) }), says(/entity too large/, 413), says(/larger than 1 MB/, 413)],
    [get('/orders?search=%E0'), gives({ search: 'string \ufffd' }), says(/not valid UTF-8/)],
  ],
  'Global interceptors': [
    [
      get('/users/1', { headers: { 'x-wrap': 'seen' } }),
      gives({ data: { is: 'User', createdAt: 'Date 2024-03-01T00:00:00.000Z' } }),
      gives({ data: { is: 'Object', createdAt: 'string 2024-03-01T00:00:00.000Z' } }),
    ],
    [get('/users/summary', { headers: { 'x-wrap': 'yes' } }), gives({ data: { passwordHash: 'hash' } }), lacks('hash')],
  ],
  'Entities under `@Res()`': [[get('/results/res-entity'), gives({ passwordHash: 'hash' }), lacks('hash')]],
  'Buffers and bigints': [
    [
      get('/results/value/buffer'),
      gives({ type: 'Buffer' }),
      { 'content-type': 'application/octet-stream', body: 'ab' },
    ],
    [get('/results/value/bigint'), { status: 500 }, gives({ id: '1522492702905954306' })],
  ],
  'Key order': [[get('/users/1'), says(/"role".*"fullName"/, 200), says(/"fullName".*"role"/, 200)]],
};

/** Its pipe leaves out a field's own messages if its children have any, or further down puts them last. NestJS 12's does not. */
export const ONLY_IN_11 = {
  'Lists in NestJS 11': [
    [
      order({ lines: [LINE, LINE, LINE, { ...LINE, qty: 0 }] }),
      { body: { message: ['lines.3.qty must not be less than 1'] } },
      { body: { message: ['lines must contain no more than 3 elements', 'lines.3.qty must not be less than 1'] } },
    ],
  ],
};

/** The module's answer as NestJS 11 would give it. Of the app's fields, only `lines` can break a rule and have invalid children. */
export function asIn11(answer) {
  const { message } = answer.body;
  if (!Array.isArray(message) || !message.some((line) => line.startsWith('lines.'))) return answer;
  return { ...answer, body: { ...answer.body, message: message.filter((line) => !line.startsWith('lines must')) } };
}
