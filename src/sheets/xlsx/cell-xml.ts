import { DAY } from '../../time/wall';
import { escapeOf } from './xml';

/** The number of 1970-01-01. */
const EPOCH_SERIAL = 25_569;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
/** What XML cannot hold or would change, and text that looks like the escape for that. */
const UNSAFE = /[&<>\ufffe\uffff\p{Cs}]|[^\P{Cc}\t\n]|_(?=x[\da-fA-F]{4}_)/gu;
const MAY_BE_UNSAFE = /[^ !-%'-;=?-^`-~\u00a0-\ud7ff]|^ | $/;

const escaped = (sign: string) => ENTITIES[sign] ?? escapeOf(sign);

export function attributeText(text: string): string {
  return text.replace(/[&<>"\p{Cc}\p{Cs}]/gu, escaped);
}

export function textCell(place: string, text: string, style: number): string {
  const content = MAY_BE_UNSAFE.test(text) ? ` xml:space="preserve">${text.replace(UNSAFE, escaped)}` : `>${text}`;
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t${content}</t></is></c>`;
}

export function serialOf(local: number): number {
  return local / DAY + EPOCH_SERIAL;
}

/** East Asian characters are twice as wide. */
export function widthOfText(text: string): number {
  return Math.min(text.length + (text.slice(0, 60).match(/[\u1100-\uffef]/g)?.length ?? 0), 58) + 2;
}
