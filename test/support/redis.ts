import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { findProgram, freePort, start, until } from './processes';

export const redisServer = findProgram('redis-server', ['redis-server']);

/** A Redis of the test's own, which it may kill, freeze and restart. */
export async function startRedis(extraArguments = []) {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'advice-redis-'));
  const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', dir, ...extraArguments].map(String);
  const launch = () => start(redisServer, args, /Ready to accept connections/);
  let server = await launch();
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    async call(command, ...rest) {
      const client = new Redis(port, '127.0.0.1');
      try {
        return await client.call(command, ...rest);
      } finally {
        client.disconnect();
      }
    },
    pid: () => server.child.pid,
    freeze: () => server.child.kill('SIGSTOP'),
    thaw: () => server.child.kill('SIGCONT'),
    kill: () => server.stop(),
    async restart() {
      server = await launch();
    },
    async stop() {
      await server.stop();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

export async function startCluster() {
  const nodes = [];
  const busPorts = [];
  for (const [first, last] of [
    [0, 5460],
    [5461, 10_922],
    [10_923, 16_383],
  ]) {
    busPorts.push(await freePort());
    const node = await startRedis(['--cluster-enabled', 'yes', '--cluster-port', busPorts.at(-1)]);
    await node.call('CLUSTER', 'ADDSLOTSRANGE', first, last);
    for (const [index, other] of nodes.entries())
      await node.call('CLUSTER', 'MEET', '127.0.0.1', other.port, busPorts[index]);
    nodes.push(node);
  }
  for (const node of nodes) await until(async () => /cluster_state:ok/.test(await node.call('CLUSTER', 'INFO')));
  return { nodes, port: nodes[0].port, url: nodes[0].url, stop: () => Promise.all(nodes.map((node) => node.stop())) };
}
