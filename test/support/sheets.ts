import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as XLSX from '@e965/xlsx';
import { ZipFile } from 'yazl';
import { findProgram } from './processes';

export const XLSX_TYPE = { 'content-type': 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet' };
export const CSV_TYPE = { 'content-type': 'text/csv' };

export const soffice = findProgram('LibreOffice', ['/usr/bin/soffice', '/usr/local/bin/soffice'].filter(existsSync));

/** What LibreOffice saves a file as. */
export async function convert(bytes, extension, target, ...more) {
  const folder = mkdtempSync(join(tmpdir(), 'advice-office-'));
  try {
    writeFileSync(join(folder, `in.${extension}`), bytes);
    const args = ['--headless', ...more, '--convert-to', target, '--outdir', 'out', `in.${extension}`];
    await promisify(execFile)(soffice, [`-env:UserInstallation=file://${folder}/profile`, ...args], { cwd: folder });
    return readFileSync(join(folder, 'out', readdirSync(join(folder, 'out'))[0]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A workbook as a second reader sees it. */
export const bookOf = (bytes) => XLSX.read(bytes, { cellStyles: true, cellNF: true, bookFiles: true });
export const cellsOf = (bytes, name = 'Sheet1') =>
  XLSX.utils.sheet_to_json(bookOf(bytes).Sheets[name], { header: 1, raw: false });

/** A workbook that another writer has made, from rows by sheet name. */
export function workbookOf(sheets, options = {}, layout = {}) {
  const book = XLSX.utils.book_new();
  for (const [name, rows] of Object.entries(sheets))
    XLSX.utils.book_append_sheet(book, { ...XLSX.utils.aoa_to_sheet(rows), ...layout }, name);
  return XLSX.write(book, { type: 'buffer', bookType: 'xlsx', bookSST: true, ...options });
}

/** A workbook with some of its parts changed. */
export async function edited(bytes, changes) {
  const zip = new ZipFile();
  for (const [path, { content }] of Object.entries(bookOf(bytes).files)) {
    if (!/\.(?:xml|rels)$/.test(path) || path.startsWith('Root')) continue;
    const text = Buffer.from(content).toString();
    zip.addBuffer(Buffer.from(changes[path]?.(text) ?? text), path);
  }
  zip.end();
  return Buffer.concat(await zip.outputStream.toArray());
}
