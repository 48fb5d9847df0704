import express from 'express';
import { advice, adviceErrors, annotate, route } from 'express-advice';
import { csv, importOf, xlsx } from 'express-advice/sheets';
import { ZipFile } from 'yazl';
import { listen } from './http';
import { CSV_TYPE, XLSX_TYPE } from './sheets';

export const classOf = (fields) => annotate(class Row {}, fields);

const plain = (row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined));
const placed = ({ cell, row, message }, status?) => `${cell ?? status ?? row} ${message}`;
const typeOf = (file) =>
  file instanceof File ? { 'content-type': file.type } : file[0] === 0x50 ? XLSX_TYPE : CSV_TYPE;

/** An app that takes one type as a list at `/all`, and by `importOf` at `/each`. */
export async function importer(
  type,
  { app: options = {}, sheets = {}, text = {}, workbook = {}, contract = {}, each = undefined, before = [] } = {},
) {
  const formats = [xlsx({ ...sheets, ...workbook }), csv({ ...sheets, ...text })];
  const [reported, warnings] = [[], []];
  let seen;
  const app = express().use(advice({ onWarning: ({ message }) => warnings.push(message), ...options }));
  app.get(
    '/',
    route({ returns: [type], formats }, () => seen),
  );
  app.post(
    '/all',
    ...before,
    route({ body: [type], formats, ...contract }, ({ body }) => {
      seen = { rows: body.map(plain) };
    }),
  );
  app.post(
    '/each',
    ...before,
    route({ body: importOf(type), formats, ...contract }, async ({ body }) => {
      const batches = [];
      for await (const rows of body) {
        batches.push(rows);
        await each?.(rows, body);
      }
      seen = { batches, rows: batches.flat().map(plain), summary: body.summary(), file: await body.rejectedFile() };
    }),
  );
  const client = await listen(app.use(adviceErrors({ onError: (error) => reported.push(error) })));

  async function post(path, file, headers = {}) {
    const bytes = file instanceof File ? Buffer.from(await file.arrayBuffer()) : file;
    const { status, json } = await client.post(path, bytes, { ...typeOf(file), ...headers });
    return status === 200
      ? seen
      : { refused: json.errors?.map((issue) => placed(issue, status)) ?? [`${status} ${json.message}`] };
  }
  return {
    ...client,
    reported,
    warnings,
    /** The bound rows, or the issues. */
    all: (file, headers?) => post('/all', file, headers).then(({ rows, refused }) => rows ?? refused),
    /** The valid rows, the issues of the others, and the file of those; or why the whole is `refused`. */
    each: (file, headers?) =>
      post('/each', file, headers).then((result) => ({
        ...result,
        issues: result.summary?.issues.map((issue) => placed(issue)),
      })),
    exported(rows, format) {
      seen = rows;
      return client.get(`/?format=${format}`).then(({ bytes }) => bytes);
    },
  };
}

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

export async function zipOf(parts, options = {}) {
  const zip = new ZipFile();
  for (const [path, content] of Object.entries(parts)) zip.addBuffer(Buffer.from(content), path, options);
  zip.end();
  return Buffer.concat(await zip.outputStream.toArray());
}

/**
 * The parts of a workbook, with each value stored exactly as given. A cell is text, or `{ v, z, f, t }`: its stored value, its
 * format's code or id, its formula and its type. A sheet is its rows, or `{ rows, merges, state }`.
 */
export function partsOf(sheets, { folder = 'xl', properties = '' } = {}) {
  const formats = [0];
  const styleOf = (z = 0) => (formats.includes(z) ? formats.indexOf(z) : formats.push(z) - 1);
  function cellXml(cell, place) {
    if (cell === null || cell === undefined) return '';
    if (typeof cell === 'string')
      return `<c r="${place}" t="inlineStr"><is><t xml:space="preserve">${cell}</t></is></c>`;
    const { v, z, f, t } = typeof cell === 'number' ? { v: cell } : cell;
    return `<c r="${place}" s="${styleOf(z)}"${t ? ` t="${t}"` : ''}>${f ? `<f>${f}</f>` : ''}<v>${v}</v></c>`;
  }
  const list = Object.entries(sheets).map(([name, sheet]) => ({
    name,
    ...(Array.isArray(sheet) ? { rows: sheet } : sheet),
  }));
  const worksheets = list.map(({ rows, merges = [] }, index) => {
    const data = rows.flatMap(
      (cells, at) =>
        `<row r="${at + 1}">${cells.map((cell, column) => cellXml(cell, String.fromCharCode(65 + column) + (at + 1))).join('')}</row>`,
    );
    const merged = `<mergeCells>${merges.map((ref) => `<mergeCell ref="${ref}"/>`).join('')}</mergeCells>`;
    return [
      `${folder}/sheet${index}.xml`,
      `<worksheet ${MAIN}><sheetData>${data.join('')}</sheetData>${merged}</worksheet>`,
    ];
  });
  const relations = (...targets) =>
    `<Relationships>${targets.map(([type, target], id) => `<Relationship Id="r${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`).join('')}</Relationships>`;
  const idOf = (z, index) => (typeof z === 'number' ? z : 164 + index);
  const codes = formats.map((z, index) =>
    typeof z === 'number'
      ? ''
      : `<numFmt numFmtId="${idOf(z, index)}" formatCode="${z.replaceAll('"', '&quot;').replaceAll('<', '&lt;')}"/>`,
  );
  return {
    '_rels/.rels': relations(['officeDocument', `${folder}/workbook.xml`]),
    [`${folder}/workbook.xml`]: `<workbook ${MAIN} xmlns:r="${RELATIONS}"><workbookPr ${properties}/><sheets>${list.map(({ name, state = 'visible' }, id) => `<sheet name="${name}" state="${state}" r:id="r${id}"/>`).join('')}</sheets></workbook>`,
    [`${folder}/_rels/workbook.xml.rels`]: relations(...list.map((_, index) => ['worksheet', `sheet${index}.xml`]), [
      'styles',
      'styles.xml',
    ]),
    [`${folder}/styles.xml`]: `<styleSheet ${MAIN}><numFmts>${codes.join('')}</numFmts><cellXfs>${formats.map((z, index) => `<xf numFmtId="${idOf(z, index)}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(worksheets),
  };
}

export const stored = (sheets, options?) => zipOf(partsOf(sheets, options));

/** A workbook with one column, `a`. */
export const column = (...cells) => stored({ A: [['a'], ...cells.map((cell) => [cell])] });
