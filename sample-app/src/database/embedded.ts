import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';

const DEFAULT_FOLDER = join(__dirname, '../../.data');

/**
 * Opens PGlite in a folder, or with `memory`, in none. A new minor version of PGlite may not open an older one's folder,
 * so such an upgrade needs a dump and restore here.
 */
export async function openEmbedded(folder = DEFAULT_FOLDER): Promise<{ lite: PGlite; close(): Promise<void> }> {
  const lock = join(folder, 'lock');
  if (folder === 'memory' || !acquire(folder, lock)) {
    if (folder !== 'memory')
      console.warn(`Another order desk is using ${folder}, so this one's data is kept only in memory.`);
    const lite = await PGlite.create();
    return { lite, close: () => lite.close() };
  }

  const path = join(folder, 'pglite');
  if (!existsSync(path)) {
    console.log('Creating the embedded database, which takes a few seconds…');
    // Made aside, so that an interrupted first start leaves no half-made database behind.
    const draft = `${path}.draft`;
    rmSync(draft, { recursive: true, force: true });
    await (await PGlite.create(draft)).close();
    renameSync(draft, path);
  }
  const lite = await PGlite.create(path);
  return { lite, close: () => lite.close().finally(() => rmSync(lock)) };
}

/** PGlite has no lock of its own, and two processes in one folder would corrupt it. */
function acquire(folder: string, lock: string): boolean {
  mkdirSync(folder, { recursive: true });
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
  } catch {
    if (isRunning(Number(readFileSync(lock, 'utf8')))) return false;
    writeFileSync(lock, String(process.pid));
  }
  return true;
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
