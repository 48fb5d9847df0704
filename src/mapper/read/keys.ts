import { isDeepStrictEqual } from 'node:util';
import type { ValidatorOptions } from 'class-validator';
import type { RequestPart } from '../../base/errors';
import { foldKey } from '../../base/text';
import { type Fields, isObject, setOwn } from '../../base/values';
import { renaming } from '../../decorators/naming';
import { Refusal } from '../../messages/refusal';
import { makerOf } from '../../plan/instances';
import { backedProperty, flatMembers, hasExcludedPrefix, type Layout, type Member, namesOf } from '../../plan/layout';
import { isWhitelisted } from '../../plan/rules';
import { namedStorageOf } from '../write/storage';
import type { Tag } from './object';
import type { ReadVariant } from './readers';
import type { ReadRun } from './run';

/** Whether a member takes the client's value. */
export function isBound({ field, travels }: Member, validator: ValidatorOptions): boolean {
  return travels.input && isWhitelisted(field, validator);
}

/** Every key or dotted path under which a member is looked for, its own name first. */
export function spellingsOf(member: Member, part: RequestPart): string[] {
  const { property, expose, exposed } = member.field;
  const names = namesOf(member, 'input');
  // Path parameters and cookies are named by the app's code, not by the client; and a name for output only renames nothing on input.
  if (part === 'params' || part === 'cookies' || (expose?.name && !exposed.input)) names.push(property);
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

type StrayFinder = (source: Fields, target: Fields, run: ReadRun) => void;

/** Rejects or keeps the keys that no field declares. Stripping them takes no work. */
export function strayFinder(layout: Layout, variant: ReadVariant, tag: Tag | undefined): StrayFinder | undefined {
  const { part, unknownFields, validator } = variant;
  const known = knownKeys(layout, part);
  if (tag) known.add(tag.key);
  const isDropped = (key: string) => layout.closed || hasExcludedPrefix(key, variant);
  const isForbidding = validator.whitelist && validator.forbidNonWhitelisted;

  if (isForbidding || unknownFields === 'reject') {
    const unlisted = new Set(
      flatMembers(layout, 'input')
        .filter((member) => isForbidding && !isBound(member, validator))
        .flatMap((member) => spellingsOf(member, part)),
    );
    // class-validator never sees what class-transformer has dropped.
    const declared = new Set(layout.members.flatMap(({ name, field }) => [name, field.property]));
    const isUnseen = (key: string) => unknownFields !== 'reject' && (isDropped(key) || declared.has(key));
    return rejecting((key) => unlisted.has(key) || !(known.has(key) || isUnseen(key)), layout.members.length);
  }
  if (unknownFields === 'strip' || validator.whitelist || layout.dropsUndeclared) return undefined;
  const isReserved = reservedKeys(layout);
  return (source, target) => {
    for (const [key, value] of Object.entries(source)) {
      if (value !== undefined && !known.has(key) && !isDropped(key) && !isReserved(key)) setOwn(target, key, value);
    }
  };
}

function rejecting(isStray: (key: string) => boolean, position: number): StrayFinder {
  return (source, _, run) => {
    for (const key of Object.keys(source)) {
      if (run.isFull || source[key] === undefined || !isStray(key)) continue;
      const mark = run.notes.length;
      run.refuse(new Refusal('unknownField'));
      run.placeItem(mark, key, position);
    }
  };
}

/** Keeping must not be a way around @Exclude, OmitType, a view or a conversion, nor replace a method or where a model keeps its data. */
function reservedKeys({ plan, members }: Layout): (key: string) => boolean {
  const names = new Set(members.flatMap((member) => [member.field.property, ...namesOf(member, 'output')]));
  const omitted = new Set(Array.from(plan.omitted?.keys() ?? [], foldKey));
  const prototype: object = plan.type?.prototype ?? Object.prototype;
  const { blank } = makerOf(plan);
  const isModel = 'toJSON' in prototype;
  // All that such a model has beside its storage is the ORM's, such as Sequelize's `isNewRecord`.
  const hasStorage = namedStorageOf(blank) !== undefined;
  // MongoDB takes `cards.0.limit` for a way into `cards`, past whatever governs that.
  const governed = new Set([
    ...omitted,
    ...members
      .filter(({ secret, field }) => secret || field.shape.is !== 'any')
      .map(({ field }) => foldKey(field.property)),
    ...(plan.implied?.fields ?? []).map(({ property }) => foldKey(property)),
  ]);
  return (key) => {
    if (key.includes('.') && governed.has(foldKey(key.slice(0, key.indexOf('.'))))) return true;
    if (omitted.size > 0 && omitted.has(foldKey(key))) return true;
    const backed = backedProperty(key);
    if (names.has(key) || key in prototype || (backed && names.has(backed) && backed in prototype)) return true;
    return typeof blank[key] === 'function' || (isModel && isObject(blank[key])) || (hasStorage && key in blank);
  };
}
