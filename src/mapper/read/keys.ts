import { isDeepStrictEqual } from 'node:util';
import type { RequestPart } from '../../base/errors';
import { type Fields, isObject, setOwn } from '../../base/values';
import { renaming } from '../../decorators/naming';
import { Refusal } from '../../messages/refusal';
import { flatMembers, type Layout, type Member, namesOf } from '../../plan/layout';
import type { Tag } from './object';
import type { ReadVariant } from './readers';
import type { ReadRun } from './run';

/** Every key or dotted path under which a member is looked for, its own name first. */
export function spellingsOf(member: Member, part: RequestPart): string[] {
  const { property, expose, exposed } = member.field;
  const names = namesOf(member, 'input');
  // Path parameters are named by the app's code, not by the client; and a name for output only renames nothing on input.
  if (part === 'params' || (expose?.name && !exposed.input)) names.push(property);
  if (part !== 'headers') return [...new Set(names)];
  return [
    ...new Set([
      ...names.map((name) => name.toLowerCase()),
      ...(expose?.name ? [] : [renaming('kebab-case')(property)]),
    ]),
  ];
}

/** The keys of an object that its members read. */
export function keysOf(layout: Layout, part: RequestPart): string[] {
  const spellings = flatMembers(layout, 'input').flatMap((member) => spellingsOf(member, part));
  return spellings.flatMap((spelling) => [spelling, spelling.replace(/\..*/s, '')]);
}

export interface Found {
  readonly spelling: string;
  readonly holder: Fields;
  readonly key: string;
  readonly raw: unknown;
}

function lookUp(source: Fields, spelling: string): Found | undefined {
  let holder: unknown = source;
  const path = Object.hasOwn(source, spelling) ? [spelling] : spelling.split('.');
  const key = path.pop() as string;
  const has = (step: string) =>
    (isObject(holder) || (Array.isArray(holder) && step !== 'length')) && Object.hasOwn(holder, step);
  for (const step of path) holder = has(step) ? (holder as Fields)[step] : undefined;
  const raw = has(key) ? (holder as Fields)[key] : undefined;
  return raw === undefined ? undefined : { spelling, holder: holder as Fields, key, raw };
}

/** The value under any of the spellings. Two of them that disagree are refused rather than chosen between. */
export function findValue(source: Fields, spellings: readonly string[]): Found | undefined {
  const all = spellings.flatMap((spelling) => lookUp(source, spelling) ?? []);
  // With the alias `B.B`, the field's own name `B` holds the way to the value rather than a second value.
  const [found, ...others] = all.filter(
    ({ spelling }) => !all.some((other) => other.spelling.startsWith(`${spelling}.`)),
  );
  const rival = others.find(({ raw }) => !isDeepStrictEqual(raw, found?.raw));
  if (rival) throw new Refusal('repeated.alias', { other: rival.spelling });
  return found;
}

/** The keys that are no strangers: what the class reads, and what it writes, which an edit form sends back. */
export function knownKeys(layout: Layout, part: RequestPart): Set<string> {
  return new Set([
    ...keysOf(layout, part),
    ...flatMembers(layout, 'output').flatMap((member) => namesOf(member, 'output')),
  ]);
}

/** Rejects or keeps the keys that no field declares. Stripping them takes no work. */
export function strayFinder(layout: Layout, { part, unknownFields }: ReadVariant, tag: Tag | undefined) {
  if (unknownFields === 'strip' || (unknownFields === 'keep' && layout.plan.closed)) return undefined;
  const known = knownKeys(layout, part);
  if (tag) known.add(tag.key);
  // Keeping must not be a way around @Exclude, a view or a conversion, nor replace a method.
  const reserved = new Set(layout.members.flatMap((member) => [member.field.property, ...namesOf(member, 'output')]));
  const prototype: object = layout.plan.type?.prototype ?? Object.prototype;

  return (source: Fields, target: Fields, run: ReadRun): void => {
    for (const key of Object.keys(source)) {
      if (known.has(key) || source[key] === undefined) continue;
      if (unknownFields === 'keep') {
        if (!reserved.has(key) && !(key in prototype) && typeof target[key] !== 'function')
          setOwn(target, key, source[key]);
      } else if (!run.isFull) {
        const mark = run.notes.length;
        run.refuse(new Refusal('unknownField'));
        run.place(mark, key, layout.members.length);
      }
    }
  };
}
