import { format, getFormatFromId, getFormatInfo, tokenize } from 'numfmt';
import { memo } from '../../base/values';
import type { CellFormat, DateCell } from '../cells';
import { readXml } from './xml';

/** Excel takes no longer code. */
const LONGEST_CODE = 255;
/** Thai dates in ECMA-376, which the library has as numbers. */
const THAI_DATES = [71, 81];

/** What a number format shows of a cell. */
export class NumberFormat implements CellFormat {
  /** What it shows, if it is that of a date or a time. */
  readonly parts: DateCell['parts'] | undefined;
  /** The smallest unit of a time that it shows. */
  readonly finest: 'minute' | 'second' | 'fraction' = 'minute';
  /** The decimal places that it shows of a number, if it fixes them. */
  readonly places: number | undefined;
  private readonly isPlain: boolean = false;

  /** Throws for a code that the library cannot read. */
  constructor(readonly code: string) {
    const { type, isDate, maxDecimals, isPercent, grouped } = getFormatInfo(code);
    if (isDate) {
      const tokens = tokenize(code);
      const has = (test: RegExp, kind = /DATETIME|DURATION/) =>
        tokens.some((token) => kind.test(token.type) && test.test(String(token.value)));
      // The hours of a duration count whole days too.
      this.parts = type === 'date' ? 'date' : type === 'time' && !has(/./, /DURATION/) ? 'time' : 'date-time';
      if (has(/^s/i)) this.finest = has(/0/, /ZERO/) ? 'fraction' : 'second';
    } else if (/^(?:number|grouped|currency|percent)$/.test(type)) {
      this.places = maxDecimals + (isPercent ? 2 : 0);
      // Which sign groups thousands depends on who looks at the sheet.
      this.isPlain = !grouped && !isPercent && type !== 'currency';
    } else this.isPlain = type === 'general';
  }

  spell(digits: string): string | undefined {
    if (!this.isPlain || digits.startsWith('-')) return undefined;
    const value = Number(digits);
    const shown = format(this.code, value).trim();
    // Words beside a padded number belong to it, as in INV-0042. Beside any other they are its unit.
    const isSpelling = /^[\d\s().+/-]+$/.test(shown) || /00/.test(this.code.replace(/"[^"]*"|\.0+/g, ''));
    const figures = (text: string) => text.replace(/\D/g, '');
    const isWhole = Number(value.toFixed(Math.min(this.places ?? 0, 100))) === value;
    return isSpelling && isWhole && figures(shown).includes(figures(String(value))) ? shown : undefined;
  }
}

/** A code that cannot be read shows nothing that we know of, so its cells are plain numbers. */
function formatOf(code: string): NumberFormat | undefined {
  if (code.length > LONGEST_CODE || /^(?:general|@|)$/i.test(code)) return undefined;
  try {
    return new NumberFormat(code);
  } catch {
    return undefined;
  }
}

/** The number format of each style of a workbook. */
export class CellStyles {
  private readonly codes = new Map<number, string>();
  private readonly ids: number[] = [];
  private readonly formats = new Map<number, { format: NumberFormat | undefined }>();

  async read(texts: AsyncIterable<string>): Promise<void> {
    // Other lists have elements of the same names.
    let list = '';
    await readXml(texts, {
      open: (name, { numFmtId = '0', formatCode = '' }) => {
        if (name === 'numFmts' || name === 'cellXfs') list = name;
        else if (name === 'numFmt' && list === 'numFmts') this.codes.set(Number(numFmtId), formatCode);
        else if (name === 'xf' && list === 'cellXfs') this.ids.push(Number(numFmtId));
      },
      close: (name) => {
        if (name === list) list = '';
      },
    });
  }

  formatOf(style: number): NumberFormat | undefined {
    const id = this.ids[style] ?? 0;
    return (this.formats.get(id) ?? memo(this.formats, id, () => ({ format: formatOf(this.codeOf(id)) }))).format;
  }

  private codeOf(id: number): string {
    return this.codes.get(id) ?? (THAI_DATES.includes(id) ? 'd/m/yyyy' : (getFormatFromId(id) ?? ''));
  }
}
