import type { RequestPart } from '../../base/errors';
import { flatMembers, type Layout } from '../../plan/layout';
import type { Reader } from './containers';
import { spellingsOf } from './keys';

/** Makes an object's reader note the titles of the fields that have issues. A class without titles keeps its reader. */
export function notingTitles(layout: Layout, part: RequestPart, read: Reader): Reader {
  const titled = layout.value ? [] : flatMembers(layout, 'input').filter(({ titles }) => titles.length > 0);
  if (titled.length === 0) return read;
  const byKey = new Map(
    titled.flatMap((member) => [member.name, ...spellingsOf(member, part)].map((key) => [key, member.titles] as const)),
  );
  const titlesOf = (key: string) => byKey.get(key);
  return (raw, run) => {
    const mark = run.notes.length;
    const value = read(raw, run);
    if (run.notes.length !== mark) run.entitle(mark, titlesOf);
    return value;
  };
}
