import type { Awaitable } from '../base/values';
import type { Entries } from './entries';

/*
 * Where a client may send a name or a code, names reach the lookup by code, and SQL on a column of integers or UUIDs
 * throws on them. That failure means "no such code", while any other must stay a failure: taken for a miss, it would
 * blame the client for a good code, or bind the entry that has this code for its name. An error does not say which it
 * is, so we ask the lookup. A form of text is ruled out only if the lookup answers for a sample of another form, and
 * after that still throws for a harmless sample of this one.
 */

interface Form {
  readonly sample: string;
  has(text: string): boolean;
}

const fits = (bits: number) => (text: string) =>
  /^-?\d{1,19}$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);

const INT: Form = { sample: '1', has: fits(32) };
const LONG: Form = { sample: String(2 ** 31), has: fits(64) };
const UUID: Form = {
  sample: 'aaaaaaaa-aaaa-4aaa-aaaa-aaaaaaaaaaaa',
  has: (text) => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text),
};
const OBJECT_ID: Form = { sample: 'a'.repeat(24), has: (text) => /^[\da-f]{24}$/i.test(text) };
const OTHER_NUMBER: Form = { sample: String(2n ** 63n), has: (text) => /^\d+$/.test(text) };
const TEXT: Form = { sample: 'x', has: () => true };

function formOf(text: string): Form {
  return [INT, LONG, UUID, OBJECT_ID, OTHER_NUMBER].find((form) => form.has(text)) ?? TEXT;
}

/** Asks a lookup for texts that may be no codes at all. Throws only if the lookup fails for another reason than their form. */
export async function askForAnyForm(
  lookup: (codes: string[]) => Awaitable<Entries>,
  texts: readonly string[],
  signal: AbortSignal,
): Promise<Entries> {
  async function takes({ sample }: Form): Promise<boolean> {
    try {
      await lookup([sample]);
      return true;
    } catch {
      // Running out of time says nothing about a form.
      signal.throwIfAborted();
      return false;
    }
  }

  try {
    return await lookup([...texts]);
  } catch (error) {
    let proven: Form | undefined;
    for (const form of [INT, UUID, OBJECT_ID]) proven ??= (await takes(form)) ? form : undefined;
    if (!proven) throw error;
    const refused = new Set<Form>();
    for (const form of new Set(texts.map(formOf))) if (form !== proven && !(await takes(form))) refused.add(form);
    if (refused.size === 0) throw error;
    const rest = texts.filter((text) => !refused.has(formOf(text)));
    return rest.length > 0 ? lookup(rest) : [];
  }
}
