import { tidy } from '../../base/text';

/** What people type, and what spreadsheets of other languages write for TRUE and FALSE. */
const YES =
  'y t ✓ ✔ ja j wahr oui vrai sí si sì sim verdadero verdadeiro vero waar sant sand sann tosi igaz doğru pravda prawda tak да истина 是 真 はい 예';
const NO =
  'n f ✗ ✘ nein nee nej falsch non faux não falso onwaar falskt falsk usann epätosi hamis yanlış yanliş nepravda fałsz nie нет ложь 否 假 いいえ 아니요';

const WORDS = new Map([
  ...YES.split(' ').map((word) => [word, 'true'] as const),
  ...NO.split(' ').map((word) => [word, 'false'] as const),
]);

/** Gives a word for yes or no as a boolean field reads it, and other text as it is. */
export function readBoolean(text: string): string {
  return (text.length < 40 && WORDS.get(tidy(text).normalize().toLowerCase())) || text;
}
