import { ApiError, envelopes, reply, route } from 'express-advice';
import { expect, test, vi } from 'vitest';
import { generateClass } from '../support/canary/classes';
import { Canaries, generateData } from '../support/canary/data';
import { onBothVersions } from '../support/http';
import { randomFrom, seeds } from '../support/random';

/** The ways in which data comes to leave with a status. */
const SENDERS = [
  (data, status) => ({ handler: () => reply(data, { status }) }),
  (data, status) => ({ handler: (_req, res) => res.status(status).json(data) }),
  (data, status) => ({ handler: () => data, use: [{ beforeBodyWrite: async (value) => reply(value, { status }) }] }),
  (data, status) => ({
    handler: () => (status < 400 ? reply(data, { status }) : new ApiError(status, 'No', { data })),
  }),
  (data, status) => ({
    handler: () => (status < 400 ? reply(data, { status }) : Promise.reject(new ApiError(status, 'No', { data }))),
  }),
];

onBothVersions('canaries under responses', ({ express, serve, version }) => {
  test('no secret leaves with a further status, and every visible value does', async () => {
    let current;
    const { get } = await serve({ onWarning: vi.fn() }, (app) =>
      app.get('/', (req, res, next) => current(req, res, next)),
    );
    for (const seed of seeds(300)) {
      const random = randomFrom(`responses:${version}:${seed}`);
      const canaries = new Canaries();
      const view = random.pick([undefined, 'admin']);
      const spec = generateClass(random, { derivations: [] });
      const data = generateData(random, spec, canaries, { view, isTyped: true, isDeclared: true, fate: true });
      const [type, value] = random.pick([
        [spec.type, data],
        [[spec.type], [data]],
        [{ rows: [spec.type] }, { rows: [data] }],
      ]);
      const status = random.pick([202, 409, 503]);
      const { handler, use } = random.pick(SENDERS)(value, status);
      const contract = {
        ...random.pick([{}, { returns: { other: String } }]),
        responses: { [status]: type },
        view: random.pick([view, () => view]),
        envelope: random.pick([false, envelopes.status, envelopes.problem]),
        use,
      };
      current = route(contract, handler);
      const answer = await get('/', { 'x-view': view });
      expect(answer.status, `SEED=${seed}`).toBe(status);
      canaries.expectIn(answer.text, `SEED=${seed} ${JSON.stringify(spec)}`);
    }
  });

  test("nor with a guard's error, which has not earned the route's view", async () => {
    const router = express.Router();
    const { get } = await serve({ onWarning: vi.fn() }, (app) => app.use(router));
    for (const seed of seeds(150)) {
      const random = randomFrom(`guard:${version}:${seed}`);
      const canaries = new Canaries();
      const spec = generateClass(random, { derivations: [] });
      const data = generateData(random, spec, canaries, { isTyped: true, isDeclared: true, fate: true });
      const guard = random.pick([
        (_req, _res, next) => next(new ApiError(403, 'No', { data })),
        (_req, res) => res.status(403).json(data),
      ]);
      router.get(`/${seed}`, guard, route({ view: 'admin', responses: { 403: spec.type } }));
      const answer = await get(`/${seed}`);
      expect(answer.status, `SEED=${seed}`).toBe(403);
      canaries.expectIn(answer.text, `SEED=${seed} ${JSON.stringify(spec)}`);
    }
  });
});
