// Checked by tsc against the built package, as an editor would see it. Nothing here runs.
import { createReadStream } from 'node:fs';
import { type Contract, type Reply, type ReplyOptions, reply, route, withoutEnvelope } from 'express-advice';
import { expectTypeOf } from 'vitest';

declare class User {
  id: bigint;
  name: string;
}
declare class Clash {
  takenBy: bigint;
}
declare const user: User;
declare const clash: Clash;
declare const isNew: boolean;

route({ cookies: { visits: Number } }, (req) => {
  expectTypeOf(req.boundCookies).toEqualTypeOf<{ visits: number }>();
});
// @ts-expect-error: none are declared
route({}, (req) => req.boundCookies);

const contract = { returns: User, status: 201, responses: { 200: User, 404: null, 409: Clash } } as const;
route(contract, () => user);
route(contract, () => reply(user, { message: 'Made' }));
route(contract, () => withoutEnvelope(user));
route(contract, () => reply(user, { status: isNew ? 201 : 200 }));
route(contract, async () => (isNew ? user : reply({ takenBy: '7' }, { status: 409, code: 'TAKEN' })));
route(contract, () => reply(null, { status: 404 }));
route({ returns: User, responses: { 409: Clash } }, async () => {
  if (isNew) return reply(clash, { status: 409 });
  return reply(user, { status: 200 });
});
route(contract, () => reply(withoutEnvelope(user), { status: 200 }));
route(contract, () => withoutEnvelope(reply(clash, { status: 409 })));
route({ returns: User }, () => reply(withoutEnvelope(user), { status: 201 }));
// @ts-expect-error: checked inside as well
route(contract, () => reply(withoutEnvelope(user), { status: 409 }));
// @ts-expect-error: the same, the other way round
route(contract, () => withoutEnvelope(reply(user, { status: 409 })));
// @ts-expect-error: the data of another status
route(contract, () => reply(user, { status: 409 }));
// @ts-expect-error: the same, without its status
route(contract, () => reply(clash));
// @ts-expect-error: the same, bare
route(contract, () => clash);
// @ts-expect-error: 404 has no data
route(contract, () => reply(user, { status: 404 }));
// @ts-expect-error: a status that is not declared
route(contract, () => reply(user, { status: 202 }));

route({ responses: { 409: Clash } }, () => ({ anything: 1 }));
route({ responses: { 409: Clash } }, () => [1]);
route({ responses: { 409: Clash } }, () => reply('anything'));
// @ts-expect-error: checked without `returns` too
route({ responses: { 409: Clash } }, () => reply(user, { status: 409 }));
route({ responses: { 200: User } }, () => user);
// @ts-expect-error: the route's own status
route({ responses: { 200: User } }, () => clash);

route({ returns: Blob }, () => new File([], 'a'));
route({ returns: Blob }, async () => Buffer.from(''));
route({ returns: File }, () => createReadStream(''));
route({ returns: Blob }, () => new Blob([]).stream());
route({ returns: Blob, responses: { 404: null } }, () => reply(null, { status: 404 }));
// @ts-expect-error: no download
route({ returns: Blob }, () => user);
// @ts-expect-error: nor is this
route({ returns: Blob }, () => null);

// What is typed widely stays welcome.
declare const options: ReplyOptions;
declare const made: Reply<User>;
declare const wide: Contract<undefined, undefined, undefined, undefined, typeof User>;
route({ returns: User }, () => reply(user, options));
route({ returns: User }, () => reply<User>(user, { status: 202 }));
route(contract, () => made);
route(wide, () => reply(user, options));
route<undefined, undefined, undefined, undefined, typeof User>({ returns: User, status: 201 }, () => user);
