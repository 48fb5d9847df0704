import { ApiError } from '../base/errors';
import { DICTIONARY_UNAVAILABLE } from '../messages/en';
import type { Entry } from './entries';
import { plainLabel, splitCode } from './matching';
import { type Codes, PENDING, type Session, type Slots } from './session';

/** Finds the entries of a lookup that a client's text may mean, in one language. Throws a 503 where it cannot know. */
export class Search {
  /** For texts that may be names. Their failures and pauses are kept from the labels of responses. */
  readonly codes: Codes & Slots;
  private readonly labels: Slots;

  constructor(
    session: Session,
    type: string,
    /** The field holds numbers, so no other text is one of its codes. */
    private readonly isNumeric: boolean,
    locale?: string,
  ) {
    this.codes = session.searched(type, 'code', locale);
    this.labels = session.searched(type, 'label', locale);
  }

  coded(given: string): Entry | undefined | typeof PENDING {
    const text = given.trim();
    if (text === '' || (this.isNumeric && !/^-?\d+(?:\.\d+)?$/.test(text))) return undefined;
    const entries = surely(this.codes, text);
    return entries === PENDING ? PENDING : entries[0];
  }

  /** The entries with this very label, else `loosely` those whose label folds alike; and the one that `Ann [7]` names. */
  labelled(given: string, loosely = true): Entry[] | typeof PENDING {
    const text = given.trim();
    const pair = splitCode(text);
    const alike = this.alike(given);
    const namesakes = pair ? this.alike(pair.label) : [];
    if (alike === PENDING || namesakes === PENDING) return PENDING;
    const exact = alike.filter(({ label }) => label.trim() === text);
    const named = namesakes.filter(({ code }) => String(code) === pair?.code);
    return distinct([...(exact.length === 0 && named.length === 0 && loosely ? alike : exact), ...named]);
  }

  /** The app's SQL is unlikely to know that `Ａｎｎ` is `Ann`, and a label may be stored with spaces around it. */
  private alike(text: string): Entry[] | typeof PENDING {
    const spellings = [...new Set([text, text.trim(), plainLabel(text)])].filter((spelling) => spelling.trim() !== '');
    return together(spellings.map((spelling) => surely(this.labels, spelling)));
  }
}

/** Without the dictionary, neither passing the value nor blaming the client would be honest. */
export function demandSure(codes: Pick<Codes, 'isSure'>, code: string): void {
  if (!codes.isSure(code)) throw new ApiError(503, DICTIONARY_UNAVAILABLE);
}

function surely(slots: Slots, text: string): Entry[] | typeof PENDING {
  const table = slots.tableOf(text);
  if (!table) return PENDING;
  demandSure(slots, text);
  return [...table.values()];
}

function distinct(entries: readonly Entry[]): Entry[] {
  const byCode = new Map<string, Entry>();
  for (const entry of entries) if (!byCode.has(String(entry.code))) byCode.set(String(entry.code), entry);
  return [...byCode.values()];
}

/** The entries of several answers, each once. */
export function together(answers: readonly (Entry[] | typeof PENDING)[]): Entry[] | typeof PENDING {
  return answers.includes(PENDING) ? PENDING : distinct((answers as Entry[][]).flat());
}
