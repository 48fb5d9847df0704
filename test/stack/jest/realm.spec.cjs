// Run by Jest, whose sandbox has other built-ins than Node's own modules use.
const { deserialize, serialize } = require('node:v8');
const { AsBytes, AsDate, annotate, createMapper } = require('../../../dist');

const EPOCH = '1970-01-01T00:00:00.000Z';
const type = annotate(class {}, { at: [AsDate()], bytes: [AsBytes()] });

test.each([false, true])('values from outside the sandbox are known (fake timers: %s)', async (isFake) => {
  if (isFake) jest.useFakeTimers({ now: 0, doNotFake: ['nextTick'] });
  const mapper = createMapper();
  const outside = deserialize(serialize({ at: new Date(0), map: new Map([['a', 1]]), set: new Set([2]) }));
  expect(outside.map instanceof Map).toBe(false);
  expect(JSON.parse(await mapper.stringify({ ...outside, now: new Date(0) }))).toEqual({
    at: EPOCH,
    map: { a: 1 },
    set: [2],
    now: EPOCH,
  });
  const bound = await mapper.read({ at: outside.at, bytes: Buffer.from('a') }, type);
  expect(await mapper.stringify(bound)).toBe(`{"at":"${EPOCH}","bytes":"YQ=="}`);
});
