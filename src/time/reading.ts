import { tidy } from '../base/text';
import { Refusal } from '../messages/refusal';
import { NAMED_FORMATS, type WallReader } from './formats';
import { readSpelling } from './spellings';
import { faultOf, type Wall } from './wall';

/** How a field takes dates and times. */
export interface Acceptance {
  readonly accepts: readonly WallReader[];
  readonly strict: boolean;
}

const EPOCH_MILLIS = NAMED_FORMATS.get('epoch-millis') as WallReader;
const DOTNET = NAMED_FORMATS.get('dotnet') as WallReader;
/** An offset whose plus sign became a space in a query string. */
const LOST_PLUS = /(\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?: ?GMT| )?) (\d\d(?::?\d\d)?(?:[ [].*)?)$/;

/** Reads text or a number as a real date or time, by the field's formats and then by the spellings that need none. */
export function readWall(
  raw: unknown,
  format: WallReader,
  acceptance: Acceptance,
  fromText: boolean,
): Wall | undefined {
  const text = typeof raw === 'string' ? raw : String(raw);
  const wall = readFormats(text, format, acceptance) ?? readLoosely(text, typeof raw === 'string', format, acceptance);
  if (wall || !fromText || text.length > 200) return wall;
  const mended = text.replace(LOST_PLUS, '$1+$2');
  return mended === text ? undefined : readWall(mended, format, acceptance, false);
}

function readLoosely(untidy: string, wasText: boolean, format: WallReader, acceptance: Acceptance): Wall | undefined {
  if (acceptance.strict) return undefined;
  const text = tidy(untidy);
  const formatted = text === untidy ? undefined : readFormats(text, format, acceptance);
  const wall = formatted ?? readDigits(text, wasText) ?? DOTNET.read(text, false) ?? readSpelling(text);
  const fault = wall && faultOf(wall);
  if (fault) throw new Refusal(fault);
  return wall;
}

/** Text that has a format's shape but no such day is refused here, lest a spelling read it with day and month swapped. */
export function readFormats(text: string, format: WallReader, { accepts, strict }: Acceptance): Wall | undefined {
  let fault: ReturnType<typeof faultOf>;
  for (let index = -1; index < accepts.length; index++) {
    const wall = (index < 0 ? format : (accepts[index] as WallReader)).read(text, strict);
    if (!wall) continue;
    const found = faultOf(wall);
    if (!found) return wall;
    fault ??= found;
  }
  if (fault) throw new Refusal(fault);
  return undefined;
}

/** `"20240305"` is ISO 8601, but the number 20240305 could as well be an epoch. */
function readDigits(text: string, wasText: boolean): Wall | undefined {
  if (!/^-?\d+$/.test(text)) return undefined;
  if (/^-?\d{12,13}$/.test(text)) return EPOCH_MILLIS.read(text, false);
  const compact = wasText && /^(?:19|2\d)\d{6}(?:\d{6})?$/.test(text) ? readSpelling(text) : undefined;
  if (compact || text.length > 13) return compact;
  throw new Refusal('date.epoch');
}
