import { ROUNDED } from './cells';

/** Whether a spreadsheet that opens a CSV file would take this text for a formula. */
export function looksLikeFormula(text: string): boolean {
  return /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text);
}

/** An apostrophe keeps a spreadsheet from taking such text for a formula or a number. It is no part of the text. */
export function needsGuard(text: string): boolean {
  const bare = text.startsWith("'") ? text.replace(/^'+/, '') : text;
  return looksLikeFormula(bare) || (bare.includes('E+') && ROUNDED.test(bare));
}

/** The text inside `="01067"`, which is how other programs keep a spreadsheet from dropping its zeros. */
export function textOfFormula(text: string): string | undefined {
  if (!text.startsWith('="') || !text.endsWith('"') || text.length < 3) return undefined;
  const inner = text.slice(2, -1);
  return inner.replaceAll('""', '').includes('"') ? undefined : inner.replaceAll('""', '"');
}

/** The text that a cell of a CSV file stands for. */
export function unguarded(text: string): string {
  if (text.startsWith("'")) return needsGuard(text) ? text.slice(1) : text;
  return textOfFormula(text) ?? text;
}
