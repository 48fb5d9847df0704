import { randomFrom } from '../../support/random';

// A field is a function from a draw to a value. These stay clear of the cases in differences.ts.

const UUID = '3f2b8c1e-5d4a-4b6f-9a7c-1e2d3c4b5a69';
const WRONG_TYPES = [undefined, null, '', 'text', 7, -1.5, true, [], ['a'], {}];

const oneOf =
  (valid, invalid = WRONG_TYPES) =>
  (draw) =>
    draw.pick(draw.errs() ? invalid : valid);
const json = (valid, ...invalid) => oneOf(valid, [...invalid, ...invalid, ...WRONG_TYPES]);
const optional = (field) => (draw) => (draw.chance(0.5) ? undefined : field(draw));
const orElse = (field, invalid) => (draw) => (draw.errs() ? draw.pick(invalid) : field(draw));
const listOf = (item) => (draw) => draw.times(draw.errs() ? 0 : 1, draw.errs() ? 4 : 2, () => item(draw));
const objectOf = (fields) => (draw) => ({
  ...(draw.strays && draw.errs() && { isAdmin: 'true' }),
  ...Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, field(draw)])),
  ...(draw.strays && draw.errs() && { other: '1' }),
});
const child = (fields) => orElse(objectOf(fields), [undefined, null, 'text', 7]);

const USER = {
  email: json(['new@example.com'], 'user1@example.com', 'nobody'),
  password: json(['secret123'], 'short', 'no digits here'),
  name: json(['Ann', '  Bo  ', 'Zoë 李', 'root'], ' x ', 'n'.repeat(21)),
  age: optional(json([18, 120], 17, 121, 30.5, '30')),
  role: optional(json(['admin', 'member'], 'owner')),
  born: optional(json(['1990-03-05', '1990-03-05T10:00:00Z'], '05.03.1990')),
  newsletter: optional(json([true, false], 'true', 0)),
  tags: optional(json([[], ['a', 'b']], ['a', 1], [null])),
  settings: optional(json([{}, { theme: { dark: true } }, JSON.parse('{"a":{"__proto__":{"b":1},"prototype":2}}')])),
  reason: optional(json(['Because'])),
};
const { password, ...CHANGES } = Object.fromEntries(Object.entries(USER).map(([key, field]) => [key, optional(field)]));

const ADDRESS = { city: json(['Bonn']), country: json(['DE'], 'DEU') };
const LINE = {
  sku: json(['A-1']),
  qty: json([1, 20], 0, 1.5, '2'),
  price: json([9.99, 5], 0, 1.005),
  discount: optional(oneOf([5, '10'], [51, 1.5, 'much', null, {}])),
  extras: optional(orElse(listOf(child({ kind: json(['wrap', 'card']) })), [null, 'text'])),
};
const ORDER = {
  customerId: json([UUID], '42'),
  priority: json([1, 2], 3, 'Low', '1'),
  dueAt: oneOf(
    ['2024-02-29T10:00:00Z', '2024-03-01T10:00:00+02:00', '2024-03-01'],
    [undefined, null, 'soon', '2024-13-45', '', {}],
  ),
  address: child(ADDRESS),
  lines: orElse(listOf(child(LINE)), [undefined, null, 'text', 7]),
  note: optional(json(['Ring twice', ''])),
  bill_to: optional(child(ADDRESS)),
};
const PAGING = {
  page: optional(oneOf(['1', '12'], ['0', '-1', '1.5', 'abc', ['1', '2']])),
  limit: optional(oneOf(['10', '100'], ['101', 'all'])),
};
const FILTER = {
  ...PAGING,
  status: optional(oneOf(['new', 'paid'], ['lost', ['new', 'paid']])),
  search: optional(oneOf(['tea', 'a b&c', '42', '李'], ['', ['a', 'b']])),
  since: optional(oneOf(['2024-02-29', '2024-02-29T10:00:00Z'], ['never'])),
  paid: optional(oneOf(['true', 'false'], ['1', 'perhaps'])),
  gift: optional(oneOf(['true'], ['1'])),
  tags: optional(oneOf([['a', 'b']], [['a', '']])),
  ids: optional(
    oneOf(
      [['1', '2']],
      [
        ['1', 'x'],
        ['1.5', '2'],
        ['x', '1.5', 'y'],
      ],
    ),
  ),
  sort: optional(oneOf(['id', 'id,total'], ['name', 'id,'])),
  year: optional(oneOf([undefined], ['last', '20.5'])),
};
const KEYED = {
  page: optional(oneOf(['1', '12'], ['-1', '1.5'])),
  search: optional(oneOf(['tea', '42'], [''])),
  paid: optional(oneOf(['true'], ['false'])),
  status: optional(oneOf(['new'], ['lost', ''])),
  tags: optional(oneOf([['a', 'b']], ['a'])),
};
const PIPED = {
  page: optional(oneOf(['2'], ['-1', '1.5'])),
  total: optional(oneOf(['1.5'], ['x'])),
  paid: optional(oneOf(['true'], ['false'])),
  status: KEYED.status,
  ids: optional(oneOf(['1,2', '3'], ['1,x'])),
  limit: optional(oneOf(['5'], ['1.5'])),
};
const NOTE = { text: json(['Hello', 'teapot', 'crash'], 'Far too long a text'), stars: optional(json([3], 2.5)) };

const body = (fields) => ({ body: orElse(objectOf(fields), [undefined]) });
const query = (fields) => ({ query: objectOf(fields) });
const id = oneOf(['1', '2'], ['3', 'abc', '1.5']);
const word = oneOf(['hi'], ['bad']);

const VALUES = [
  'null',
  'undefined',
  'text',
  'empty',
  'number',
  'zero',
  'true',
  'false',
  'list',
  'none',
  'object',
  'collections',
  'date',
  'promise',
  'observable',
  'failing',
  'file',
  'stream',
];
const ERRORS = [
  'bare',
  'text',
  'list',
  'object',
  'described',
  'unavailable',
  'redirecting',
  'error',
  'foreign',
  'thrown',
];

const WITH_INPUT = {
  'GET /users/:id': { params: { id } },
  'DELETE /users/:id': { params: { id } },
  'POST /users': body(USER),
  'POST /users/login': body({ password: USER.password, name: USER.name, device_id: json(['d1']) }),
  'PATCH /users/:id': { params: { id: () => '1' }, ...body(CHANGES) },
  'PUT /users/:id': { params: { id }, ...body({ ...CHANGES, password: optional(password) }) },
  'GET /orders': query(FILTER),
  'GET /orders/keyed': query(KEYED),
  'GET /orders/piped': query(PIPED),
  'GET /orders/untyped/:a': { params: { a: oneOf(['x'], ['a%20b', '%E0']) }, ...query(FILTER) },
  'GET /orders/:id': { params: { id: oneOf([UUID], ['42']) } },
  'GET /orders/:order/lines/:line': {
    params: { order: oneOf([UUID], ['42']), line: oneOf(['1'], ['0', 'x']) },
    ...query(PAGING),
  },
  'POST /orders': body(ORDER),
  'POST /orders/move': {
    body: objectOf({
      address: orElse(objectOf(ADDRESS), [undefined, null]),
      note: optional(oneOf(['Hi'], ['', null])),
      floor: optional(oneOf([2], [1.5, null])),
      count: oneOf([1], ['2']),
    }),
  },
  'POST /orders/twice': body(ADDRESS),
  'POST /orders/lines': { body: orElse(listOf(objectOf(LINE)), [undefined, {}]) },
  'POST /orders/unchecked': { body: listOf(objectOf(LINE)) },
  'POST /orders/anything': body(ORDER),
  'POST /notes/guarded': { ...body(NOTE), headers: { authorization: oneOf(['good'], ['bad', undefined]) } },
  'POST /notes/piped/:word': { params: { word }, ...body(NOTE) },
  'POST /notes/all-piped': { ...query({ word }), ...body(NOTE) },
  ...Object.fromEntries(
    [
      ...['signed', 'request', 'stamped', 'forgiven', 'res-filter', 'reply-filter', 'unprocessable'].map(
        (path) => `/notes/${path}`,
      ),
      ...['/scoped', '/v1/memos', '/v2/memos', '/results/res', '/results/raw', '/results/ignored'],
    ].map((path) => [`POST ${path}`, body(NOTE)]),
  ),
  'POST /v1/memos?as=form': {
    form: objectOf({ text: oneOf(['Hello', 'a b+c'], ['Far too long a text', '', undefined]) }),
  },
  'POST /results/upload': {
    upload: objectOf({
      title: oneOf(['Cat'], ['Far too long a title', undefined]),
      width: optional(oneOf(['20'], ['1.5', 'wide'])),
      file: oneOf([new File(['abc'], 'a.txt')], [undefined, new File(['x'.repeat(101)], 'b.txt')]),
    }),
  },
};

/** Their `@SerializeOptions` would apply to the wrapper of a global interceptor, which is a named difference. */
const SHAPED = ['exposed', 'cards', 'summaries', 'summary'].map((path) => `/users/${path}`);

/** The requests that take no input, each of which is sent. */
export const FIXED = [
  ...['/users', '/users/page', '/users/admin', '/users/old', ...SHAPED],
  ...['/staff', '/staff/public', '/notes/counted', '/nowhere', '/v3/memos'],
  ...VALUES.map((name) => `/results/value/${name}`),
  ...ERRORS.map((name) => `/results/error/${name}`),
  ...[
    'observed',
    'headed',
    'failed',
    'xml',
    'vendor',
    'res-json',
    'res-error',
    'res-late',
    'passthrough',
    'redirect',
    'redirect-to',
    'page',
    'events',
  ].map((path) => `/results/${path}`),
].flatMap((path) => [
  ...[{}, { 'x-filter': 'yes' }, ...(SHAPED.includes(path) ? [] : [{ 'x-wrap': 'yes' }])].map((headers) => ({
    method: 'GET',
    path,
    headers,
  })),
  ...['HEAD', 'OPTIONS'].map((method) => ({ method, path })),
]);

const pairsOf = (fields) =>
  Object.entries(fields).flatMap(([key, value]) => [value ?? []].flat().map((item) => [key, item]));

/** One request to each route that takes input. */
export function requestsOf(seed) {
  const random = randomFrom(seed);
  return Object.entries(WITH_INPUT).map(([route, parts]) => {
    const app = random.pick(['whitelist', 'forbidding', 'plain']);
    const share = random.pick([0, 0.1, 0.1, 0.4]);
    const draw = { ...random, errs: () => random.chance(share), strays: app !== 'plain' };
    const [method, pattern] = route.split(' ');
    // Which of two invalid arguments is reported is a named difference.
    const faulty = random.pick(Object.keys(parts));
    const drawFor = (part) => (part === faulty ? draw : { ...draw, errs: () => false });
    const search = parts.query ? `?${new URLSearchParams(pairsOf(parts.query(drawFor('query'))))}` : '';
    return {
      app,
      method,
      path: pattern.replace(/:(\w+)/g, (_, name) => parts.params[name](drawFor('params'))) + search,
      headers: {
        ...random.pick([{}, {}, {}, {}, { 'x-wrap': 'yes' }, { 'x-filter': 'yes' }]),
        ...(parts.headers && objectOf(parts.headers)({ ...drawFor('headers'), strays: false })),
      },
      body: parts.body?.(drawFor('body')),
      form: parts.form && pairsOf(parts.form(draw)),
      upload: parts.upload && pairsOf(parts.upload(draw)),
    };
  });
}
