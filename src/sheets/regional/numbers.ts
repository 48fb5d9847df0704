import { tidy } from '../../base/text';
import type { Notation } from '../../kinds/kind';
import { DIRECTION_MARKS, type Readings } from './readings';

export const NUMBER_FAMILY = 'number';

/** Longer than any amount. It also bounds the work of the expressions below. */
const MAX_LENGTH = 100;

const PARTS = /^(.*?)([.,]?\d(?:[\d.,'’ ]*\d)?)(e[+-]?\d+)?(\D*)$/i;
/** Only these letters name a country. Others count thousands or millions, as in `5 T€`, and `¢` counts hundredths. */
const CURRENCY_SIGN =
  /^(?:(?!¢)\p{Sc}|(?:AU?|CA?|HK|MX|NT|NZ|RD?|SG?|US?)\$|\$(?:AU|CA|US)|(?:CN|JP)[¥￥]|(?:E|GB)£)$/u;
const CURRENCY_WORD = /^(?:kr\.?|Fr\.|R[Mp]?|Rs\.?|S\/\.?|zł|Kč|Ft|lei|TL|(?:руб|р|лв|грн)\.?|元|円|원)$/u;
const CURRENCY_CODES = new Set(Intl.supportedValuesOf('currency'));
const SAME_CURRENCY: Record<string, string> = { EUR: '€', GBP: '£', '￥': '¥' };

function syntaxOf(decimal: string, group: string, sizes: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<sign>[${group}'’ ])\\d{3}(?:\\k<sign>\\d{3})*${sizes}`;
  return new RegExp(`^(?<whole>\\d*|${grouped})(?:[${decimal}](?<fraction>\\d+))?$`);
}

/** India groups by two above the thousands. */
const LAKHS = '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}';
const BY_THREE = [syntaxOf('.', ',', LAKHS), syntaxOf(',', '.', '')];
const BY_FOUR = [syntaxOf('.', ',', `${LAKHS}|[1-9]\\d{0,3}(?:,\\d{4})+`), syntaxOf(',', '.', '')];

/** Reads a number as spreadsheets show one: grouped, with a currency, and negative by a sign on either side or by brackets. */
export function readNumber(untidy: string, { grouping, prefix }: Notation): Readings | undefined {
  if (untidy.length > MAX_LENGTH) return undefined;
  const text = tidy(untidy.replace(DIRECTION_MARKS, ''))
    .replace(/^–/, '-')
    // A dash stands for no cents, and in Excel's accounting format for no amount.
    .replace(/(?<=\d[.,])[-–]{1,2}(?=[^\d-]*$)/, '00')
    .replace(/^(\p{Sc} *)-$|^-(?= *\p{Sc}$)/u, (_, sign = '') => `${sign}0`);
  // A prefix may end in a point, which must not pass for the number's.
  const hasPrefix = Boolean(prefix) && /^[+\-(]?$/.test(text.slice(0, text.indexOf(prefix as string)));
  const isPrefixed = hasPrefix && text.includes(prefix as string);
  const bare = (isPrefixed ? text.replace(prefix as string, '') : text).replace(/(?<=[\p{L}/]\.)(?=\d)/u, ' ');
  const [, before = '', digits, exponent = '', after = ''] = PARTS.exec(bare) ?? [];
  if (digits === undefined) return undefined;

  const around = `${before}#${after}`.replaceAll(' ', '');
  const signs = around.replace(/[^#()+-]/g, '');
  const [name, other] = around.split(/[#()+-]/).filter(Boolean);
  if (!/^(?:[+-]?#|#-|\(#\))$/.test(signs) || other || (name && (isPrefixed || !isCurrency(name)))) return undefined;
  const sign = /[-(]/.test(signs) ? '-' : '';
  const values = (grouping === 4 ? BY_FOUR : BY_THREE).map((syntax) => {
    const { whole, fraction } = syntax.exec(digits)?.groups ?? {};
    if (whole === undefined) return undefined;
    return `${sign}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
  });
  return { family: NUMBER_FAMILY, values, currency: currencyOf(isPrefixed ? prefix : name) };
}

function isCurrency(name: string): boolean {
  return CURRENCY_SIGN.test(name) || CURRENCY_WORD.test(name) || CURRENCY_CODES.has(name);
}

/** One name for the ways to write a currency that can mean no other. */
export function currencyOf(name: string | undefined): string | undefined {
  return name ? (SAME_CURRENCY[name] ?? name) : undefined;
}

/** A text with two readings, spelt so that it has only this value wherever it stands. */
export function unmistakable(text: string, value: string, { grouping }: Notation): string {
  const zeros = grouping === 4 ? '00' : '0';
  return tidy(text).replace(/(\d+)[.,](\d+)/, value.includes('.') ? `$&${zeros}` : '$1$2');
}
