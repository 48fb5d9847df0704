import { foldKey, quote } from '../../base/text';
import type { Fields } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { originalDefaultOf } from '../../plan/instances';
import type { Layout, Member } from '../../plan/layout';
import { excusesOf } from '../../plan/rules';
import { isBound, knownKeys, spellingsOf } from './keys';
import type { ReadVariant } from './readers';
import type { ReadRun } from './run';

const LONGEST_KEY = 100;

/** Looks into an object that has fields without a value: for keys that were meant for them, and for required ones. */
export function gapFinder(layout: Layout, { part, validator, unknownFields }: ReadVariant) {
  const readable = layout.members.filter((member) => isBound(member, validator) && !member.unwrapped);
  const demands = readable
    .filter(({ field }) => field.demanded && field.access !== 'setter')
    .map((member) => ({
      member,
      ...excusesOf(member.field, validator),
      takesNull: originalDefaultOf(layout.plan, member.field) === null,
    }))
    .filter(({ optional }) => !optional);
  // A key that is kept is not lost, and a client does not choose the names of headers, cookies and path parameters freely.
  const watched =
    part !== 'body' && part !== 'query'
      ? []
      : unknownFields === 'keep'
        ? demands.map(({ member }) => member)
        : readable;
  const byFoldedName = new Map(
    watched.map((member) => [foldKey(member.name), { member, spellings: spellingsOf(member, part) }]),
  );
  const known = knownKeys(layout, part);
  for (const { name } of layout.members) known.add(name);

  function complain(run: ReadRun, target: Fields, member: Member, error: unknown): void {
    const mark = run.notes.length;
    run.refuse(error);
    run.place(mark, member.name, layout.members.indexOf(member));
    run.mark(target, member.field.property, false);
  }

  function findMisspelled(source: Fields, target: Fields, run: ReadRun): void {
    for (const key in source) {
      if (known.has(key) || key.length > LONGEST_KEY) continue;
      const meant = byFoldedName.get(foldKey(key));
      if (!meant || run.markOf(target, meant.member.field.property) !== undefined) continue;
      if (meant.spellings.some((spelling) => Object.hasOwn(source, spelling))) continue;
      complain(run, target, meant.member, new Refusal('misspelled', { sent: quote(key), name: meant.member.name }));
    }
  }

  return (source: Fields, target: Fields, run: ReadRun, hasAbsent: boolean): void => {
    if (hasAbsent && watched.length > 0) findMisspelled(source, target, run);
    for (const { member, conditions, skips, takesNull } of demands) {
      const { property } = member.field;
      const value = target[property];
      const isMissing =
        value === null
          ? !takesNull && !skips.null
          : (value === undefined || typeof value === 'function') && !skips.absent;
      if (!isMissing || run.markOf(target, property) === false) continue;
      try {
        if (conditions.every((holds) => holds(target, value)))
          throw new Refusal(value === null ? 'required.null' : 'required');
      } catch (error) {
        complain(run, target, member, error);
      }
    }
  };
}
