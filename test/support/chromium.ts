import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { findProgram } from './processes';

/** The browser's path: `CHROMIUM`, else the first on the PATH. */
export function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  return findProgram('Chromium', [process.env.CHROMIUM, ...onPath.filter(existsSync)]);
}
