import 'reflect-metadata';
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import {
  Body,
  ConflictException,
  Controller,
  Get,
  Post,
  Render,
  Res,
  SerializeOptions,
  Sse,
  UseInterceptors,
} from '@nestjs/common';
import { Equals } from 'class-validator';
import { ApiError, annotate, envelopes, reply } from 'express-advice';
import { Route } from 'express-advice/nest';
import { map, of } from 'rxjs';
import { expect, test, vi } from 'vitest';
import { generateClass, lazyLoads, ROLES } from '../support/canary/classes';
import { Canaries, generateData, generateInput } from '../support/canary/data';
import { serveNest } from '../support/nest';
import { randomFrom, seeds } from '../support/random';

// Generated classes have mistakes that are reported, hundreds of times here.
vi.spyOn(console, 'error').mockImplementation(() => {});

const wrapping = { intercept: (_context, next) => next.handle().pipe(map((data) => ({ data }))) };
/** It sends what it is given past every rule of ours. */
const printing = {
  intercept: (_context, next) => next.handle().pipe(map((data) => ({ data: inspect(data, { depth: null }) }))),
};

class View {
  path = 'page';
  render({ data }, done) {
    done(null, inspect(data, { depth: null }));
  }
}

/** A controller with one method, at the path of its seed. */
function controllerOf(seed, { verb = Get, decorators = [], parameter = undefined, type = Object, handle }) {
  class Generated {}
  const descriptor = { value: (argument) => handle(argument), writable: true, configurable: true };
  Object.defineProperty(Generated.prototype, 'handle', descriptor);
  parameter?.(Generated.prototype, 'handle', 0);
  const all = [verb(), ...decorators, Reflect.metadata('design:paramtypes', [type])];
  Reflect.decorate(all, Generated.prototype, 'handle', descriptor);
  Controller(String(seed))(Generated);
  return Generated;
}

/** Puts the cases into one app. Each gives its method, perhaps a body to send, and a check of the answer. */
async function eachCase(name, count, generate, { envelope = envelopes.nest, interceptors = [] } = {}) {
  const cases = seeds(count).map((seed) => {
    const random = randomFrom(`nest:${name}:${seed}`);
    const view = random.pick([undefined, 'admin']);
    const canaries = new Canaries();
    return { seed, view, ...generate({ random, view, canaries }) };
  });
  const { send } = await serveNest(
    cases.map(({ seed, method }) => controllerOf(seed, method)),
    { envelope, onWarning() {} },
    { setUp: (app) => app.useGlobalInterceptors(...interceptors).set('view', View) },
  );
  for (const { seed, view, spec, body, check } of cases) {
    const answer = await send(body ? 'POST' : 'GET', `/${seed}`, body, { 'x-view': view });
    check(answer, `SEED=${seed} ${JSON.stringify(spec)}`);
  }
}

const ofView = (random, view) => random.pick([Route({ view }), SerializeOptions({ groups: view && [view] })]);

/** The ways in which a method hands its data over. */
const SENDERS = [
  (data) => ({ handle: () => data }),
  (data) => ({ handle: async () => reply(data, { message: 'Done' }) }),
  (data) => ({ handle: () => of(data) }),
  (data) => ({ parameter: Res({ passthrough: true }), handle: () => data }),
  (data) => ({ parameter: Res(), handle: (res) => res.json(data) }),
  (data) => ({ verb: Sse, handle: () => of({ data }) }),
];

/** Those that change its shape, and so do not go with a contract. */
const WRAPPERS = [
  (data) => ({ decorators: [UseInterceptors(wrapping)], handle: () => data }),
  (data) => ({ decorators: [Render('page')], handle: () => ({ data }) }),
  (data) => ({ handle: () => Promise.reject(new ConflictException({ data })), status: 409 }),
  (data) => ({ handle: () => Promise.reject(new ApiError(409, 'Taken', { data })), status: 409 }),
];

test.each([
  ['bare', {}],
  ['in an envelope', { envelope: envelopes.status }],
  ['behind a global interceptor that wraps', { interceptors: [wrapping] }],
  ['for a global interceptor that prints', { interceptors: [printing] }],
])('no secret of a result leaves, and every visible value does: %s', (name, app) =>
  eachCase(
    name,
    200,
    ({ random, view, canaries }) => {
      const spec = generateClass(random, { derivations: [] });
      const isTyped = random.chance(0.4);
      const data = generateData(random, spec, canaries, { view, isTyped, isDeclared: isTyped, fate: true });
      const [returns, value] = random.pick([
        [spec.type, data],
        [[spec.type], [data]],
        [{ rows: [spec.type] }, { rows: [data] }],
      ]);
      const { status = 200, ...method } = random.pick(isTyped ? SENDERS : [...SENDERS, ...WRAPPERS])(value);
      const contract = isTyped ? Route({ returns, view }) : ofView(random, view);
      return {
        spec,
        method: { ...method, decorators: [contract, ...(method.decorators ?? [])] },
        check(answer, hint) {
          expect(answer.status, hint).toBe(status);
          canaries.expectIn(answer.text, hint);
          expect(lazyLoads.splice(0), hint).toEqual([]);
        },
      };
    },
    app,
  ),
);

test('nor from a stream, or from rows that @SerializeOptions gives a type', () =>
  eachCase('rows', 200, ({ random, view, canaries }) => {
    const spec = generateClass(random, { derivations: [] });
    const isTyped = random.chance(0.5);
    const data = generateData(random, spec, canaries, { view, isTyped, isDeclared: true, fate: true });
    const method = isTyped
      ? { decorators: [Route({ returns: [spec.type], view })], handle: () => Readable.from([data]) }
      : { decorators: [SerializeOptions({ type: spec.type, groups: view && [view] })], handle: () => [data] };
    // A row becomes an instance first. It then lacks the fields that are closed to input, and what its toJSON leaves out.
    const mayLose = ({ fields, style }) =>
      style || fields.some(({ role, child }) => role === 'readOnly' || (child && mayLose(child)));
    const expectation = !isTyped && mayLose(spec) ? 'expectNoSecretIn' : 'expectIn';
    return { spec, method, check: ({ text }, hint) => canaries[expectation](text, hint) };
  }));

test('nothing injected, excluded, out of view or undeclared reaches a parameter', () =>
  eachCase('input', 300, ({ random, view, canaries }) => {
    const spec = generateClass(random, { derivations: [], isInput: true });
    const input = generateInput(random, spec, canaries, { view });
    const [parameter, body, contract] = random.pick([
      [Body(), input, {}],
      [Body('user'), { user: input }, {}],
      [Body(), input, { body: spec.type }],
    ]);
    let bound;
    const handle = (argument) => {
      bound = inspect(argument, { depth: null });
    };
    const decorators = [Route({ ...contract, view }), ...random.pick([[], [UseInterceptors(wrapping)]])];
    return {
      spec,
      body,
      method: { verb: Post, decorators, parameter, type: spec.type, handle },
      check({ status, text }, hint) {
        expect(status, `${hint} ${text}`).toBe(201);
        canaries.expectIn(bound, hint);
      },
    };
  }));

test('the groups of @SerializeOptions open nothing for input', () =>
  eachCase('groups', 100, ({ random, canaries }) => {
    const spec = generateClass(random, { derivations: [], isInput: true });
    const handle = (argument) => inspect(argument, { depth: null });
    return {
      spec,
      body: generateInput(random, spec, canaries, { view: undefined }),
      method: {
        verb: Post,
        decorators: [SerializeOptions({ groups: ['admin'] })],
        parameter: Body(),
        type: spec.type,
        handle,
      },
      check: ({ text }, hint) => canaries.expectIn(text, hint),
    };
  }));

test('a refusal echoes no hidden value', () =>
  eachCase('refusal', 100, ({ random, view, canaries }) => {
    const spec = generateClass(random, { derivations: [], depth: 0, isInput: true });
    const message = random.pick(['$value is wrong', ({ value }) => `${value} is wrong`]);
    const rules = Object.fromEntries(spec.fields.map(({ name }) => [name, [Equals('right', { message })]]));
    const type = annotate(class extends spec.type {}, rules, []);
    return {
      spec,
      body: Object.fromEntries(
        spec.fields.map(({ name, role }) => [name, canaries.make(ROLES[role].leaves(view) && undefined)]),
      ),
      method: { verb: Post, decorators: [Route({ view })], parameter: Body(), type, handle: () => null },
      check({ status, text }, hint) {
        if (spec.fields.some(({ role }) => ROLES[role].binds(view))) expect(status, hint).toBe(400);
        canaries.expectNoSecretIn(text, hint);
      },
    };
  }));
