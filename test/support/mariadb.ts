import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { findProgram, freePort, start } from './processes';

export const mariadbd = findProgram('MariaDB', ['mariadbd', '/usr/sbin/mariadbd']);

/** A MariaDB of the test's own, with an empty database and no passwords. */
export async function startMariaDb() {
  const dir = mkdtempSync(join(tmpdir(), 'advice-mariadb-'));
  const common = ['--no-defaults', `--datadir=${join(dir, 'data')}`, `--user=${userInfo().username}`];
  execFileSync('mariadb-install-db', [...common, '--innodb-log-file-size=4M'], { stdio: 'ignore' });
  const port = await freePort();
  const own = [`--port=${port}`, '--bind-address=127.0.0.1', `--socket=${join(dir, 'socket')}`, '--skip-grant-tables'];
  const server = await start(mariadbd, [...common, ...own, '--innodb-log-file-size=4M'], /ready for connections/);
  return {
    url: `mysql://root@127.0.0.1:${port}/test`,
    async stop() {
      await server.stop();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
