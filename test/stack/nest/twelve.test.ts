import { once } from 'node:events';
import { ClientProxyFactory, Transport } from '@nestjs/microservices';
import { firstValueFrom } from 'rxjs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { clientOf } from '../../support/client';
import { freePort, start, until } from '../../support/processes';
import { compile, createProject } from './project';

let project;
beforeAll(async () => {
  project = createProject(12, 'module');
  await compile(project.folder, 'test/stack/nest/twelve');
});
afterAll(() => project.remove());

async function run(name, ...args) {
  const server = await start(process.execPath, [`build/${name}.js`, ...args], /Started (.+)\n|Listening/, {
    cwd: project.folder,
  });
  const { port, warnings } = JSON.parse(server.match[1] ?? '{}');
  return { ...clientOf(port), warnings, stop: server.stop };
}

test('Fastify stops the start, with the remedy', async () => {
  const started = run('fastify').then(({ stop }) => stop());
  await expect(started).rejects.toThrow(
    /this app runs on fastify; install @nestjs\/platform-express, and pass no adapter/,
  );
});

describe('GraphQL, WebSocket and microservice handlers', () => {
  /** `askAll` gives what each transport answers to a login. */
  async function startTransports(state) {
    const port = await freePort();
    const app = await run('transports', String(port), state);
    const proxy = ClientProxyFactory.create({ transport: Transport.TCP, options: { host: '127.0.0.1', port } });
    const socket = new WebSocket(`ws://127.0.0.1:${app.port}/socket`);
    onTestFinished(async () => {
      socket.terminate();
      await proxy.close();
      await app.stop();
    });
    await once(socket, 'open');

    async function askAll(login) {
      const query = 'query ($login: Login!) { user(login: $login) { email hash } }';
      const { json } = await app.post('/graphql', { query, variables: { login } });
      socket.send(JSON.stringify({ event: 'user', data: login }));
      const message = JSON.parse((await once(socket, 'message'))[0]);
      const send = (pattern) => firstValueFrom(proxy.send(pattern, login)).catch(() => 'refused');
      return {
        graphql: json.errors ? 'refused' : json.data.user,
        socket: message.event === 'exception' ? 'refused' : message,
        microservice: await send('user'),
        mixed: await send('mixed'),
      };
    }
    return { ...app, askAll };
  }
  const everywhere = (answer) => ({ graphql: answer, socket: answer, microservice: answer, mixed: answer });

  test('are left alone, and start-up names them once', async () => {
    const { askAll, warnings, post } = await startTransports('bare');
    expect(await askAll({ email: 'x' })).toEqual(everywhere({ email: 'x', hash: 'secret' }));
    expect(warnings).toEqual([
      expect.stringMatching(/GraphQL.*UsersResolver;.*@UsePipes\(ValidationPipe\)/),
      expect.stringMatching(/WebSocket.*UsersGateway;/),
      expect.stringMatching(/microservice.*UsersListener, MixedController;/),
    ]);
    for (const path of ['/users', '/mixed'])
      expect((await post(path, { email: 'x' })).issues).toEqual(['email isEmail']);
  });

  test('are checked and serialized with the remedy, and then nothing is reported', async () => {
    const { askAll, warnings, post } = await startTransports('remedied');
    const user = { email: 'a@example.com' };
    expect(warnings).toEqual([]);
    expect(await askAll({ email: 'x' })).toEqual(everywhere('refused'));
    expect(await askAll(user)).toEqual({ ...everywhere(user), graphql: { ...user, hash: null } });
    for (const path of ['/users', '/mixed']) expect((await post(path, user)).data).toEqual(user);
  });
});

describe('what is new in NestJS 12', () => {
  const USER = { name: 'Ann', phone: '138****5678' };
  const linesOf = ({ text }) =>
    text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));

  let app;
  beforeAll(async () => {
    app = await run('features');
  });
  afterAll(() => app.stop());

  test.each(['generator', 'readable', 'web'])(
    'a %s stream leaves as lines of JSON, with nothing hidden',
    async (name) => {
      for (const headers of [{}, { 'x-intercept': 'wrap' }]) {
        const answer = await app.get(`/result/${name}`, headers);
        expect(answer.headers['content-type']).toBe('application/x-ndjson');
        expect(linesOf(answer)).toEqual([USER, USER]);
      }
    },
  );

  test('so do entities inside its items, and the plain rows of a type', async () => {
    expect(linesOf(await app.get('/result/nested'))).toEqual([{ by: [USER] }]);
    expect(linesOf(await app.get('/typed'))).toEqual([USER]);
  });

  test('with a contract, it is a list of declared fields in the envelope', async () => {
    expect((await app.get('/contract')).data).toEqual([{ phone: USER.phone }]);
  });

  test.each([
    ['text', 200, 'ab', { 'content-type': 'text/plain; charset=utf-8' }],
    ['bytes', 200, 'ab', { 'content-type': 'application/octet-stream' }],
    ['empty', 200, '', {}],
    ['response', 202, 'ab', { 'content-type': 'text/x-own; charset=utf-8' }],
    ['redirect', 307, '', { location: 'https://example.com/' }],
  ])('a result that is %s leaves as NestJS sends it', async (name, status, text, headers) => {
    expect(await app.get(`/result/${name}`)).toMatchObject({ status, text, headers });
  });

  test('a global interceptor may answer in the place of a stream', async () => {
    for (const name of ['generator', 'bytes', 'response'])
      expect((await app.get(`/result/${name}`, { 'x-intercept': 'replace' })).data).toEqual({ notice: 'Closed' });
  });

  test('a stream that fails is an error before its first item, and a cut connection after it', async () => {
    expect((await app.get('/result/failing')).json).toEqual({
      success: false,
      code: 500,
      message: 'Internal server error',
      data: null,
    });
    await expect(app.get('/result/broken')).rejects.toThrow();
  });

  test('a stream is closed when its client leaves', async () => {
    const countOpen = async () => (await app.get('/result/open')).data.open;
    const { body } = await fetch(`${app.url}/result/endless`);
    expect(await countOpen()).toBe(1);
    await body.cancel();
    await until(async () => (await countOpen()) === 0);
  });

  test('a parameter with a schema is left to its pipe', async () => {
    expect((await app.post('/schema?page=x', { email: 'x' })).data).toEqual({ login: '{"EMAIL":"X"}', page: '"X"' });
    expect(await app.post('/schema?page=1', { email: 'bad@example.com' })).toMatchObject({
      status: 400,
      json: { message: expect.stringContaining('Not that word') },
    });
  });
});
