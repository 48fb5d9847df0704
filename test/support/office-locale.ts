import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { soffice } from './sheets';

/** Semicolons and double quotes, with cells as they are shown. The last number is the charset: 1 is Windows-1252, 76 UTF-8. */
const csvOptions = (charset) => `Text - txt - csv (StarCalc):59,34,${charset}`;

const settingsOf = (locale) => `<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
  <item oor:path="/org.openoffice.Setup/L10N">
    <prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>${locale}</value></prop>
  </item>
</oor:items>`;

/** LibreOffice with a profile of its own, whose locale setting is the one given. */
export function officeIn(locale) {
  const folder = mkdtempSync(join(tmpdir(), 'advice-office-'));
  mkdirSync(join(folder, 'profile/user'), { recursive: true });
  writeFileSync(join(folder, 'profile/user/registrymodifications.xcu'), settingsOf(locale));
  return {
    /** Opens a file and saves it as `csv` or `xlsx`. It opens CSV as UTF-8, and saves it as Windows would. */
    async save(bytes, from, to) {
      writeFileSync(join(folder, `file.${from}`), bytes);
      const args = [
        `-env:UserInstallation=file://${folder}/profile`,
        '--headless',
        ...(from === 'csv' ? [`--infilter=${csvOptions(76)}`] : []),
        ...['--convert-to', to === 'csv' ? `csv:${csvOptions(1)}` : to, '--outdir', 'saved', `file.${from}`],
      ];
      // LibreOffice exits with 0 when it fails, so an earlier file must not be there to be taken for this one.
      rmSync(join(folder, 'saved'), { recursive: true, force: true });
      await promisify(execFile)(soffice, args, { cwd: folder });
      return readFileSync(join(folder, `saved/file.${to}`));
    },
    close: () => rmSync(folder, { recursive: true }),
  };
}
