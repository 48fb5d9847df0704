import { textOf } from '../base/scalars';
import { isSet } from '../base/values';
import { isCode } from './entries';
import { type Codes, PENDING } from './session';

/** The codes in one text: the text itself if it is a code or holds no separator, else its parts. */
export function codesIn(text: string, codes: Codes, separator: string | false): string[] | typeof PENDING {
  const whole = codes.find(text);
  if (separator === false || !text.includes(separator) || (whole && whole !== PENDING))
    return whole === PENDING ? whole : [text];
  const parts = text.split(separator).map((part) => part.trim());
  // Every part is asked for now, even while the whole is pending, so that one wait is enough.
  const pending = parts.filter((part) => part !== '' && codes.find(part) === PENDING);
  return whole === PENDING || pending.length > 0 ? PENDING : parts;
}

export interface Labelling {
  readonly separator: string | false;
  readonly missing?: 'null' | 'code' | ((code: string) => string | null) | undefined;
  /** The key of `extra` that stands in for the label. */
  readonly from?: string | undefined;
  /** For a code that is repeated in its label, if its field is masked. */
  readonly mask?: ((code: string) => string) | undefined;
}

/** The label of a code, of a list of codes, or of several codes in one text. */
export function labelOf(value: unknown, codes: Codes, labelling: Labelling): unknown {
  if (!isCode(value)) return labelsOf(value, codes, labelling);
  const text = typeof value === 'string' ? value : `${value}`;
  if (labelling.from) return extraOf(text, codes, labelling.from, labelling.separator);
  const entry = codes.find(text);
  return typeof entry === 'object' ? entry.label : labelOfUnknown(text, codes, labelling);
}

function extraOf(text: string, codes: Codes, key: string, separator: string | false): unknown {
  const parts = codesIn(text, codes, separator);
  if (parts === PENDING) return PENDING;
  const values = parts.map((part) => {
    const entry = codes.find(part);
    const extra = typeof entry === 'object' ? entry.extra : undefined;
    const value = extra && Object.hasOwn(extra, key) ? extra[key] : null;
    // A hook may change what is written, and the entry is shared.
    return typeof value === 'object' && value !== null ? structuredClone(value) : value;
  });
  return parts.length === 1 ? values[0] : values.join(separator as string);
}

function labelsOf(values: unknown, codes: Codes, labelling: Labelling): unknown {
  if (!Array.isArray(values) && !isSet(values)) {
    const code = textOf(values);
    return code === undefined ? null : labelOf(code, codes, labelling);
  }
  const labels = Array.from(values, (item) => labelOf(item, codes, labelling));
  return labels.includes(PENDING) ? PENDING : labels;
}

function labelOfUnknown(text: string, codes: Codes, labelling: Labelling): unknown {
  const { separator, missing, mask = String } = labelling;
  const parts = codesIn(text, codes, separator);
  if (parts === PENDING) return PENDING;
  if (parts.length === 1)
    return typeof missing === 'function' ? missing(mask(text)) : missing === 'code' ? mask(text) : null;
  const labelOfPart = (part: string) => {
    const found = part === '' ? undefined : codes.find(part);
    return typeof found === 'object' ? found.label : mask(part);
  };
  return parts.map(labelOfPart).join(separator as string);
}
