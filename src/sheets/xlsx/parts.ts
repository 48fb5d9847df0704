// The small parts of a workbook, as ECMA-376 has them.

const PROLOG = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const MEDIA = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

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

const FIRST_OWN_FORMAT = 164;
const TEXT_FORMAT = 49;

function styles(): string {
  const style = (format: number, look = 0) =>
    `<xf numFmtId="${format}" fontId="${look}" fillId="${2 * look}" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1"/>`;
  const list = (tag: string, items: readonly string[]) => `<${tag} count="${items.length}">${items.join('')}</${tag}>`;
  const font = (more: string) => `<font>${more}<sz val="11"/><name val="Calibri"/></font>`;
  const fill = (pattern: string, color = '') =>
    `<fill><patternFill patternType="${pattern}">${color}</patternFill></fill>`;
  return [
    open('styleSheet'),
    list(
      'numFmts',
      FORMATS.map((code, index) => `<numFmt numFmtId="${FIRST_OWN_FORMAT + index}" formatCode="${code}"/>`),
    ),
    list('fonts', [font(''), font('<b/>')]),
    list('fills', [fill('none'), fill('gray125'), fill('solid', '<fgColor rgb="FFE9EDF3"/>')]),
    list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
    list('cellStyleXfs', ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
    list('cellXfs', [
      style(0),
      style(TEXT_FORMAT, 1),
      style(TEXT_FORMAT),
      ...FORMATS.map((_, index) => style(FIRST_OWN_FORMAT + index)),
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

/** By path, the parts that need nothing but the names of the sheets. */
export function framingParts(names: readonly string[]): Record<string, string> {
  const sheets = names.map(
    (name, index) =>
      `<sheet name="${name}" sheetId="${index + 1}"${name === CHOICES_SHEET ? ' state="hidden"' : ''} r:id="rId${index + 1}"/>`,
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
    'xl/workbook.xml': `${open('workbook', ` xmlns:r="${RELATIONS}"`)}<bookViews><workbookView/></bookViews><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, index) => ['worksheet', sheetPath(index)] as const),
      ['styles', 'styles.xml'],
    ]),
    'xl/styles.xml': styles(),
  };
}
