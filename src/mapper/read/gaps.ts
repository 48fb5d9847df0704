import { quote } from '../../base/text';
import type { Fields } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { defaultOf } from '../../plan/instances';
import type { Layout, Member } from '../../plan/layout';
import { excusesOf } from '../../plan/rules';
import { knownKeys, spellingsOf } from './keys';
import type { ReadVariant } from './readers';
import type { ReadRun } from './run';

const LONGEST_KEY = 100;

/** What `userName`, `user_name` and `UserName` have in common. `_id` stays apart from `id`. */
function fold(key: string): string {
  return key
    .trim()
    .replace(/(?<=[^_-])[_ -](?=[^_-])/g, '')
    .toLowerCase();
}

/** Looks into an object that has fields without a value: for keys that were meant for them, and for required ones. */
export function gapFinder(layout: Layout, { part, groups, unknownFields }: ReadVariant) {
  const readable = layout.members.filter((member) => member.travels.input && !member.unwrapped);
  const demands = readable
    .filter(({ field }) => field.demanded && field.access !== 'setter')
    .map((member) => ({
      member,
      ...excusesOf(member.field, groups),
      takesNull: defaultOf(layout.plan, member.field) === null,
    }))
    .filter(({ optional }) => !optional);
  // A key that is kept is not lost, and a client does not choose the names of headers and path parameters freely.
  const watched =
    part === 'headers' || part === 'params'
      ? []
      : unknownFields === 'keep'
        ? demands.map(({ member }) => member)
        : readable;
  const byFoldedName = new Map(
    watched.map((member) => [fold(member.name), { member, spellings: spellingsOf(member, part) }]),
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
      const meant = byFoldedName.get(fold(key));
      if (!meant || run.markOf(target, meant.member.field.property) !== undefined) continue;
      if (meant.spellings.some((spelling) => Object.hasOwn(source, spelling))) continue;
      complain(run, target, meant.member, new Refusal('misspelled', { sent: quote(key), name: meant.member.name }));
    }
  }

  return (source: Fields, target: Fields, run: ReadRun): void => {
    if (watched.length > 0) findMisspelled(source, target, run);
    for (const { member, conditions, takesNull } of demands) {
      const { property } = member.field;
      const value = target[property];
      const isMissing = value === undefined || typeof value === 'function' || (value === null && !takesNull);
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
