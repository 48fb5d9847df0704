import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

/** Runs a server of this folder for the length of some work. The server tells its parent its port. */
export async function withServer<T>(name: string, execArgv: string[], work: (url: string) => Promise<T>): Promise<T> {
  const child = fork(join(__dirname, `${name}.js`), { execArgv });
  try {
    return await work(`http://127.0.0.1:${(await once(child, 'message'))[0]}`);
  } finally {
    child.kill();
  }
}
