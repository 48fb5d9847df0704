import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import { findProgram, freePort, start, until } from './processes';

// Debian keeps the server's programs off the PATH.
const DEBIAN = '/usr/lib/postgresql';
const inDebian = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin/initdb')) : [];

export const initdb = findProgram('PostgreSQL', [...inDebian, 'initdb']);

/** An empty PostgreSQL of the test's own. */
export async function startPostgres() {
  const dir = mkdtempSync(join(tmpdir(), 'advice-postgres-'));
  // PostgreSQL refuses to run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (user) chownSync(dir, user.uid, user.gid);
  const options = { ...user, cwd: dir };
  execFileSync(initdb, ['-D', 'data', '-U', 'desk', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'], options);
  const port = await freePort();
  const args = ['-D', 'data', '-p', String(port), '-h', '127.0.0.1', '-k', '', '-F'];
  const server = await start(initdb.replace(/initdb$/, 'postgres'), args, /ready to accept connections/, options);
  return {
    url: `postgres://desk@127.0.0.1:${port}/postgres`,
    async stop() {
      await server.stop('SIGINT');
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** Ends the connection of a transaction that `save` starts in the sample, as it inserts an order's items. */
export async function droppingTransaction(url, save) {
  const client = new Client(url);
  await client.connect();
  try {
    await client.query('BEGIN; LOCK TABLE order_items IN SHARE MODE');
    const saved = save();
    const waiting = `SELECT pg_terminate_backend(pid) FROM pg_locks WHERE relation = 'order_items'::regclass AND NOT granted`;
    await until(async () => (await client.query(waiting)).rowCount > 0);
    return await saved;
  } finally {
    await client.end();
  }
}
