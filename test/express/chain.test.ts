import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, AsInt, reply, route } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

class Count {
  @AsInt() n;
}

const HOOKS = [
  'handleEmptyBody',
  'beforeBodyRead',
  'afterBodyRead',
  'afterBind',
  'beforeBodyWrite',
  'beforeSend',
  'handleError',
];
const TIMINGS = {
  sync: (hook) => hook,
  async:
    (hook) =>
    async (...args) => {
      await sleep(1);
      return hook(...args);
    },
};

onBothVersions('the advice chain', ({ serve }) => {
  describe.each(Object.entries(TIMINGS))('with %s hooks', (_, timed) => {
    const adviceOf = (hooks) => Object.fromEntries(Object.entries(hooks).map(([name, hook]) => [name, timed(hook)]));
    const counting = (use, own = []) =>
      serve({ use }, (app) =>
        app.post(
          '/',
          route({ body: Count, use: own }, (req) => req.body),
        ),
      );

    test.each(['app', 'route'])('each hook of the %s may replace its value', async (level) => {
      const advice = adviceOf({
        handleEmptyBody: () => ({ n: 0 }),
        beforeBodyRead: (bytes) => Buffer.from(bytes.toString(), 'hex'),
        afterBodyRead: (body) => ({ n: `${body.n}1` }),
        afterBind: (dto, context) => ({ n: dto.n + 1, in: context.in }),
        beforeBodyWrite: (value) => reply({ ...value, id: 1n }, { code: 7 }),
        beforeSend(document, { res }) {
          res.set('X-Seen', 'yes');
          return { ...document, last: true };
        },
        handleError: () => new ApiError(422, 'Replaced'),
      });
      const { post } = await (level === 'app' ? counting([advice]) : counting([], [advice]));
      const hex = (value) => Buffer.from(JSON.stringify(value)).toString('hex');
      expect(await post('/', hex({ n: 4 }))).toMatchObject({
        json: { code: 7, data: { n: 42, in: 'body', id: '1' }, last: true },
        headers: { 'x-seen': 'yes' },
      });
      expect((await post('/')).data.n).toBe(1);
      expect(await post('/', hex({ n: 'x' }))).toMatchObject({
        status: 422,
        json: { message: 'Replaced', last: true },
      });
    });

    test('app advice runs before route advice, each once, and only where it says that it applies', async () => {
      const calls = [];
      const logging = (name, supports) =>
        adviceOf({
          supports,
          ...Object.fromEntries(HOOKS.map((hook) => [hook, () => void calls.push(`${name}.${hook}`)])),
        });
      const { post } = await counting(
        [
          logging('a', () => true),
          logging('never', () => undefined),
          logging('b', ({ contract }) => contract?.body === Count),
        ],
        [logging('r', () => true)],
      );
      expect((await post('/', { n: 1 })).data).toEqual({ n: 1 });
      expect(calls.join(' ')).toBe(
        'a.beforeBodyRead a.afterBodyRead r.beforeBodyRead r.afterBodyRead a.afterBind b.afterBind r.afterBind ' +
          'a.beforeBodyWrite b.beforeBodyWrite r.beforeBodyWrite a.beforeSend b.beforeSend r.beforeSend',
      );
    });

    test.each(['supports', ...HOOKS])('%s that throws ends in the error handlers, once', async (hook) => {
      const failure = new Error('broken');
      const advice = adviceOf({ beforeSend() {}, [hook]: () => Promise.reject(failure) });
      if (timed === TIMINGS.sync)
        advice[hook] = () => {
          throw failure;
        };
      const { post, reported } = await counting([advice]);
      const { status, json } = await post(
        '/',
        hook === 'handleEmptyBody' ? undefined : { n: hook === 'handleError' ? 'x' : 1 },
      );
      expect([status, json.message, reported]).toEqual([500, 'Internal Server Error', [failure]]);
    });

    test('a hook that always throws ends even an unknown route, or an error handler of the app', async () => {
      const use = [adviceOf({ beforeSend: () => JSON.parse('{') })];
      const unknown = await serve({ use }, () => {});
      expect([(await unknown.get('/')).status, unknown.reported.length]).toEqual([500, 1]);
      const own = await serve({ use }, (app) =>
        app.get('/', (_req, res) => res.json(1)).use((error, _req, res, _next) => res.status(502).json(error.name)),
      );
      expect(await own.get('/')).toMatchObject({ status: 502, data: 'SyntaxError' });
    });

    test('text and bytes from beforeSend are sent as they are, and never as HTML', async () => {
      const results = { text: '<b>', json: '{"a":1}', bytes: Buffer.of(1) };
      const { get } = await serve({ envelope: false, use: [adviceOf({ beforeSend: (key) => results[key] })] }, (app) =>
        app.get('/:key', (req, res) => res.json(req.params.key)),
      );
      const sent = async (key) =>
        get(`/${key}`).then(({ text, headers }) => [text, headers['content-type'].split(';')[0]]);
      expect([await sent('text'), await sent('json'), await sent('bytes'), await sent('other')]).toEqual([
        ['<b>', 'text/plain'],
        ['{"a":1}', 'application/json'],
        ['\x01', 'application/octet-stream'],
        ['"other"', 'application/json'],
      ]);
    });

    test('a hook that answers for itself ends the request', async () => {
      const { post, reported } = await counting([
        adviceOf({ afterBodyRead: (_body, { res }) => void res.status(403).json('no') }),
      ]);
      expect([await post('/', { n: 1 }), reported]).toMatchObject([{ status: 403, data: 'no' }, []]);
    });
  });

  test('an advice may be an instance, and sees the language, zone and contract', async () => {
    class Stamp {
      key = 'seen';
      beforeBodyWrite(_value, { locale, timeZone, contract }) {
        return { [this.key]: [locale, timeZone, contract.status] };
      }
    }
    const { get } = await serve({ use: [new Stamp()], locales: ['en', 'de'], timeZone: 'Asia/Tokyo' }, (app) =>
      app.get(
        '/',
        route({ status: 202 }, () => 1),
      ),
    );
    expect((await get('/', { 'accept-language': 'de' })).data).toEqual({ seen: ['de', 'Asia/Tokyo', 202] });
  });

  test('broken JSON is held back only for a route that can mend it', async () => {
    const { post } = await serve({}, (app) => {
      app.post('/orders/search', (_req, res) => res.json('reached'));
      app.post(
        '/orders/:id',
        route({ use: [{ beforeBodyRead() {} }] }, () => 'reached'),
      );
    });
    expect([(await post('/orders/search', '{')).issues, (await post('/orders/1', '{')).issues]).toEqual([
      ['json'],
      ['json'],
    ]);
  });
});
