import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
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

/** A sentinel that watches one Redis. */
export async function startSentinel(primary) {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'advice-sentinel-'));
  const file = join(dir, 'sentinel.conf');
  writeFileSync(file, `port ${port}\nbind 127.0.0.1\ndir ${dir}\nsentinel monitor main 127.0.0.1 ${primary.port} 1\n`);
  const server = await start(redisServer, [file, '--sentinel'], /\+monitor/);
  return { port, stop: () => server.stop().then(() => rmSync(dir, { recursive: true, force: true })) };
}

/** A cluster of one primary and its replica. */
export async function startReplicatedCluster() {
  const busPorts = [await freePort(), await freePort()];
  const options = ['--cluster-enabled', 'yes', '--repl-diskless-sync-delay', 0, '--cluster-port'];
  const [primary, replica] = [await startRedis([...options, busPorts[0]]), await startRedis([...options, busPorts[1]])];
  await primary.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16_383);
  await replica.call('CLUSTER', 'MEET', '127.0.0.1', primary.port, busPorts[0]);
  const id = await primary.call('CLUSTER', 'MYID');
  await until(() => replica.call('CLUSTER', 'REPLICATE', id).catch(() => false));
  // A replica is listed once it has replicated something.
  await until(async () => {
    await primary.call('SET', 'any', 'thing').catch(() => {});
    return (
      (await primary.call('CLUSTER', 'SLOTS'))[0].length === 4 &&
      /cluster_state:ok/.test(await replica.call('CLUSTER', 'INFO'))
    );
  });
  return { primary, replica, stop: () => Promise.all([primary.stop(), replica.stop()]) };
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
