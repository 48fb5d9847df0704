import { HIDDEN, quote } from '../../base/text';
import { codecFor } from '../../mapper/variant';
import type { MessageKey } from '../../messages/en';
import { Refusal } from '../../messages/refusal';
import { subjectOf } from '../../plan/built-ins';
import { leafOf } from '../../plan/model';
import { isNumeric, type SheetColumn, wantsDateText } from '../columns';
import { isLookup } from '../labels';
import { readBoolean } from './booleans';
import type { Circumstances, Spelling } from './context';
import { dateSpelling } from './date-spelling';
import { numberSpelling } from './number-spelling';

const POINT_BEFORE_THREE = /^\s*-?[1-9]\d{0,2}\.\d{3}\s*$/;

/** How a column's text is read, if its field has other spellings than its own. */
export function spellingOf(column: SheetColumn, circumstances: Circumstances): Spelling | undefined {
  const { kind, member, holds, label } = column;
  const { caller, dialect, region } = circumstances;
  const leaf = leafOf(member.field.shape);
  const refusal = (key: MessageKey, text: string, more = {}) =>
    new Refusal(key, { sent: member.secret ? HIDDEN : quote(text), ...more });
  const checking = (isDoubtful: (text: string) => boolean, key: MessageKey): Spelling => ({
    readingsOf: () => undefined,
    read(text) {
      if (isDoubtful(text)) throw refusal(key, text);
      return text;
    },
  });

  // A transform or a codec was written for the text as it is typed, and would misread it in any other spelling.
  const isAppsOwn = member.transforms.input.length > 0 || (leaf.is === 'kind' && codecFor(caller.settings, leaf.type));
  if (isAppsOwn || label || kind?.choices || holds !== 'one') {
    // A lookup's cell is bound only if it is a known code or name.
    if (!isNumeric(column) || (label && isLookup(label.dict, caller))) return undefined;
    const mayHaveCommas = dialect.delimiter === ';' || region?.decimalSign === ',';
    if (holds === 'list' && mayHaveCommas && !isAppsOwn && !label && !kind?.choices && !kind?.notation?.isWhole)
      return checking((text) => !text.trimStart().startsWith('[') && /\d,\d/.test(text), 'cell.list');
    return dialect.delimiter === ';' ? checking((text) => POINT_BEFORE_THREE.test(text), 'cell.point') : undefined;
  }
  if (isNumeric(column) || wantsNumberText(column)) return numberSpelling(kind?.notation ?? {}, circumstances, refusal);
  if (kind?.holds === 'boolean') return { readingsOf: () => undefined, read: readBoolean };
  const isDated = kind?.calendar ? !kind.calendar.isTime && !kind.calendar.isStrict : wantsDateText(column);
  return isDated ? dateSpelling(kind?.calendar, circumstances) : undefined;
}

/** `@IsDecimal()` and `@IsNumberString()` take a point, unless they are given a locale of their own. */
function wantsNumberText({ member }: SheetColumn): boolean {
  const rules = member.field.rules.flat().filter((rule) => subjectOf(rule) === 'digits');
  return (
    rules.length > 0 && rules.every(({ constraints }) => !constraints?.[0]?.locale && !constraints?.[0]?.no_symbols)
  );
}
