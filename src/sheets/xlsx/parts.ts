// The small parts of a workbook, as ECMA-376 has them.

import { attributeText } from './cell-xml';

const PROLOG = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const MEDIA = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

export const XLSX_TYPE = `${MEDIA}.sheet`;

/** The program that a workbook of ours says it is from. A spreadsheet that saves it puts its own name there. */
export const OWN_APP = 'express-advice';

/** Higher levels take several times as long, for a file that is a fifth smaller. */
export const ZIP_OPTIONS = { compressionLevel: 2 };

export const FROZEN_HEADER =
  '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>';

export const open = (tag: string, more = '') => `${PROLOG}<${tag} xmlns="${SCHEMAS}/spreadsheetml/2006/main"${more}>`;

/** The most places that a decimal's cell shows. */
export const MOST_PLACES = 15;

const FORMATS = [
  'yyyy\\-mm\\-dd',
  'hh:mm:ss',
  'yyyy\\-mm\\-dd\\ hh:mm:ss',
  ...Array.from({ length: MOST_PLACES + 1 }, (_, places) => (0).toFixed(places)),
];

/** Indexes into the styles. That of a decimal is `decimal` plus its places. */
export const STYLE = { general: 0, title: 1, text: 2, date: 3, time: 4, 'date-time': 5, decimal: 6 };

export const FIRST_EXTRA_STYLE = STYLE.date + FORMATS.length;

/** A number format, on red if it is marked. */
export interface ExtraStyle {
  readonly code: string;
  readonly isMarked: boolean;
}

const FIRST_OWN_FORMAT = 164;
const TEXT_FORMAT = 49;

const FILL = { none: 0, title: 2, marked: 3 };

function styles(extras: readonly ExtraStyle[]): string {
  const builtIn = new Map([
    ['General', 0],
    ['@', TEXT_FORMAT],
  ]);
  const codes = [...new Set([...FORMATS, ...extras.map(({ code }) => code)])].filter((code) => !builtIn.has(code));
  const ids = new Map([...builtIn, ...codes.map((code, index) => [code, FIRST_OWN_FORMAT + index] as const)]);
  const style = (format: number, fill = FILL.none) =>
    `<xf numFmtId="${format}" fontId="${Number(fill === FILL.title)}" fillId="${fill}" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1"/>`;
  const list = (tag: string, items: readonly string[]) => `<${tag} count="${items.length}">${items.join('')}</${tag}>`;
  const font = (more: string) => `<font>${more}<sz val="11"/><name val="Calibri"/></font>`;
  const fill = (pattern: string, color = '') =>
    `<fill><patternFill patternType="${pattern}">${color}</patternFill></fill>`;
  return [
    open('styleSheet'),
    list(
      'numFmts',
      codes.map((code) => `<numFmt numFmtId="${ids.get(code)}" formatCode="${attributeText(code)}"/>`),
    ),
    list('fonts', [font(''), font('<b/>')]),
    list('fills', [
      fill('none'),
      fill('gray125'),
      fill('solid', '<fgColor rgb="FFE9EDF3"/>'),
      fill('solid', '<fgColor rgb="FFFFC7CE"/>'),
    ]),
    list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
    list('cellStyleXfs', ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
    list('cellXfs', [
      style(0),
      style(TEXT_FORMAT, FILL.title),
      style(TEXT_FORMAT),
      ...FORMATS.map((_, index) => style(FIRST_OWN_FORMAT + index)),
      ...extras.map(({ code, isMarked }) => style(ids.get(code) as number, isMarked ? FILL.marked : FILL.none)),
    ]),
    list('cellStyles', ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
    '</styleSheet>',
  ].join('');
}

function relations(targets: readonly (readonly [type: string, target: string])[]): string {
  const items = targets.map(
    ([type, target], index) => `<Relationship Id="rId${index + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`,
  );
  return `${PROLOG}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

/** The hidden sheet that holds the choices of drop-downs. */
export const CHOICES_SHEET = 'Choices';

export const sheetPath = (index: number) => `worksheets/sheet${index + 1}.xml`;

export interface SheetName {
  readonly name: string;
  readonly isHidden?: boolean;
}

/** By path, the parts that need nothing but the names of the sheets. */
export function framingParts(names: readonly SheetName[], extras: readonly ExtraStyle[] = []): Record<string, string> {
  const sheets = names.map(
    ({ name, isHidden }, index) =>
      `<sheet name="${attributeText(name)}" sheetId="${index + 1}"${isHidden ? ' state="hidden"' : ''} r:id="rId${index + 1}"/>`,
  );
  const override = (path: string, type: string) =>
    `<Override PartName="/xl/${path}" ContentType="${MEDIA}.${type}+xml"/>`;
  return {
    '[Content_Types].xml': [
      `${PROLOG}<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
      '<Default Extension="xml" ContentType="application/xml"/>',
      override('workbook.xml', 'sheet.main'),
      override('styles.xml', 'styles'),
      ...names.map((_, index) => override(sheetPath(index), 'worksheet')),
      '</Types>',
    ].join(''),
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `${open('workbook', ` xmlns:r="${RELATIONS}"`)}<fileVersion appName="${OWN_APP}"/><bookViews><workbookView/></bookViews><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, index) => ['worksheet', sheetPath(index)] as const),
      ['styles', 'styles.xml'],
    ]),
    'xl/styles.xml': styles(extras),
  };
}
