import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Exclude } from 'class-transformer';
import {
  AsInt,
  AsString,
  advice,
  adviceErrors,
  annotate,
  createDictionary,
  Dict,
  envelopes,
  route,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { clientOf } from '../client';
import { randomFrom } from '../random';

// It also runs in processes of its own, under tracers, so it uses no test runner.

const Shown = annotate(class Shown {}, { id: [AsInt()], kind: [Dict('kind')] });
const Entity = annotate(class {}, { kind: [Dict('kind')], password: [Exclude()] });
const Note = annotate(class Note {}, { text: [AsString()] });

/** What a handler may do after `res.json`. None of it may show. */
const AFTERWARDS = [
  () => {},
  (res) => res.status(500),
  (res) => res.end(),
  (_res, next) => next(),
  (_res, next) => setImmediate(next),
  (res) => queueMicrotask(() => res.status(404)),
  (res) => Object.assign(res.req, { params: {}, zone: 'Asia/Tokyo' }),
];

function generatePlan(random) {
  const levels = random.times(0, 2, () => ({
    is: random.pick(['router', 'sub-app']),
    mount: random.pick([undefined, {}, { limits: { bodyBytes: 5000 } }, { envelope: envelopes.flat }]),
  }));
  return {
    levels,
    hasSkip: random.chance(0.4),
    hasGuard: random.chance(0.4),
    placing: random.pick(['handler', 'middleware', 'use']),
    isTyped: random.chance(0.7),
    hook: random.pick([undefined, 'beforeBodyWrite', 'beforeSend']),
    denies: random.chance(0.25),
    decrypts: random.chance(0.3),
    body: random.pick(['small', 'small', 'large', 'broken']),
    isZipped: random.chance(0.4),
    afterwards: random.int(0, AFTERWARDS.length - 1),
  };
}

function build(express, plan, isAsync) {
  const timed = (hook) => (isAsync ? (...args) => sleep(2).then(() => hook(...args)) : hook);
  const dictionary = createDictionary({
    source: (_, { scope }) => sleep(3, { 1: `Kind of ${scope}` }),
    timeoutMs: 20_000,
  });
  const use = [];
  if (plan.decrypts) use.push({ beforeBodyRead: timed((bytes) => Buffer.from(bytes.toString(), 'hex')) });
  const hook = (_, { res }) => void (plan.denies ? res.status(403).json('denied') : res.set('X-Hook', 'yes'));
  if (plan.hook) use.push({ [plan.hook]: timed(hook) });

  const app = express().use(
    advice({
      dictionary,
      limits: { bodyBytes: 200 },
      scope: (req) => req.params.tenant,
      timeZone: (req) => req.zone,
      ...(plan.hasSkip && { skip: (req) => !req.path.startsWith('/api') }),
    }),
  );
  const base = `/api${'/in'.repeat(plan.levels.length)}`;
  if (plan.hasGuard) app.all(`${base}/:tenant/:id`, (_req, _res, next) => next());
  let router = express.Router();
  app.use('/api', router);
  for (const [depth, { is, mount }] of plan.levels.entries()) {
    const inner = is === 'router' ? express.Router() : express();
    if (mount) inner.use(advice(mount));
    // Only an app can hide a sub-app in a closure.
    if (is === 'sub-app' && depth === 0) app.use('/api/in', inner);
    else router.use('/in', inner);
    router = inner;
  }

  const contract = { body: Note, use, ...(plan.isTyped && { returns: Shown }) };
  const handler = (req, res, next) => {
    const row = plan.isTyped
      ? { id: 1, kind: 1, other: '<secret>' }
      : Object.assign(new Entity(), { kind: 1, password: '<secret>', at: new Date(0) });
    res.set('X-Length', req.body.text.length).json(row);
    AFTERWARDS[plan.afterwards](res, next);
  };
  const bound = { ...contract, params: { id: Number } };
  if (plan.placing === 'use')
    router.use(route(contract)).post('/:tenant/:id', route({ params: { id: Number } }), handler);
  else router.post('/:tenant/:id', ...(plan.placing === 'handler' ? [route(bound, handler)] : [route(bound), handler]));
  app.use((_req, res, next) => (res.headersSent ? next() : res.status(404).send('Lost')));
  const reported = [];
  return { app: app.use(adviceErrors({ onError: (error) => reported.push(String(error)) })), base, reported };
}

function requestOf({ body, decrypts, isZipped }) {
  const text = body === 'broken' ? '{"text":' : JSON.stringify({ text: 'x'.repeat(body === 'large' ? 500 : 5) });
  const bytes = Buffer.from(decrypts ? Buffer.from(text).toString('hex') : text);
  return isZipped ? [gzipSync(bytes), { 'content-encoding': 'gzip' }] : [bytes, {}];
}

/** The status that a plan must end in. */
export function statusOf({ levels, body, hook, denies, decrypts }) {
  if (body === 'large' && !levels.some(({ mount }) => mount?.limits)) return 413;
  // Only a route that may mend a broken body is reached by it, and has a say in the error response.
  if (hook === 'beforeSend' && denies && decrypts) return 403;
  return body === 'broken' ? 400 : hook && denies ? 403 : 200;
}

/** Builds the app of a seed with sync and with async hooks, and asks each of them cold and warm. */
export async function tryApp(express, seed) {
  const plan = generatePlan(randomFrom(seed));
  const answers = [];
  let document;
  for (const isAsync of [false, true]) {
    const { app, base, reported } = build(express, plan, isAsync);
    document = openApi(app, { info: { title: 'Generated', version: '1' } });
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    for (const _ of ['cold', 'warm']) {
      const { status, text, headers } = await clientOf(server.address().port).post(
        `${base}/acme/7`,
        ...requestOf(plan),
      );
      answers.push({ status, text, hook: headers['x-hook'], length: headers['x-length'], reported: [...reported] });
    }
    server.closeAllConnections();
    server.close();
  }
  return { plan, answers, document };
}
