import type { ClassTransformOptions, TransformMetadata } from 'class-transformer';
import { DefinitionError } from '../base/options';
import type { DictFacts } from '../decorators/labels';
import { type Inclusion, type NamingStrategy, renaming } from '../decorators/naming';
import { fileRulesOf } from './files';
import { type ClassPlan, type Direction, type FieldPlan, isPath } from './model';
import { isEverGuarded } from './visibility';

/** What decides which fields travel, and under which names. */
export interface Perspective {
  readonly naming: NamingStrategy | undefined;
  /** What a label's name adds to its field's. */
  readonly suffix: string | undefined;
  /** class-transformer's groups. */
  readonly view: readonly string[];
  /** For describing a route whose view depends on the caller: every group counts. */
  readonly hasEveryView?: boolean;
  readonly version: number | undefined;
  /** class-transformer's other options. */
  readonly transform: Readonly<ClassTransformOptions>;
}

/** A field as it travels. */
export interface Member {
  readonly field: FieldPlan;
  readonly name: string;
  /** Its title, if it has one, after those of the fields that it is unwrapped from. */
  readonly titles: readonly string[];
  readonly labels: readonly { readonly name: string; readonly dict: DictFacts }[];
  readonly travels: Readonly<Record<Direction, boolean>>;
  readonly transforms: Readonly<Record<Direction, readonly TransformMetadata[]>>;
  /** Its value must never be echoed. */
  readonly secret: boolean;
  readonly unwrapped: Layout | undefined;
}

export interface Layout {
  readonly plan: ClassPlan;
  readonly members: readonly Member[];
  readonly byProperty: ReadonlyMap<string, Member>;
  /** The member that the whole class travels as. */
  readonly value: Member | undefined;
  /** Only what is exposed travels, by the class's `@Exclude()` or by an option. */
  readonly closed: boolean;
  /** A property that no field declares does not travel. */
  readonly dropsUndeclared: boolean;
  readonly prefix: string;
  readonly rename: (property: string) => string;
}

export function unwrappedPlan({ shape }: FieldPlan): ClassPlan | undefined {
  return shape.is === 'either' && !shape.many && shape.item.is === 'class' ? shape.item.plan : undefined;
}

/** `prefix`, `isSecret` and `outerTitles` are those of the field that an unwrapped child stands in. */
export function layoutOf(
  plan: ClassPlan,
  perspective: Perspective,
  prefix = '',
  isSecret = false,
  outerTitles: readonly string[] = [],
): Layout {
  const rename = renaming(plan.naming ?? perspective.naming);
  const closed = isClosed(plan, perspective);
  const members = plan.fields
    .filter((field) => !givesWay(field, plan))
    .map((field): Member => {
      const spell = field.naming ? renaming(field.naming) : rename;
      const { property, expose, exposed, access, dicts = [], unwrapped } = field;
      const labels = dicts.flatMap((dict) => {
        const suffix = dict.from ? renaming('PascalCase')(dict.from) : perspective.suffix;
        const name = dict.as ?? (suffix && spell((expose?.name ?? property) + suffix));
        return name ? { name: prefix + name, dict } : [];
      });
      const inView = (transform: TransformMetadata) => isInView(transform.options, perspective);
      const passes = (direction: Direction, key: string) =>
        !isHidden(field, direction, perspective) &&
        (!closed || exposed[direction]) &&
        !((plan.type || plan.isPaths) && hasExcludedPrefix(key, perspective));
      const [passesIn, passesOut] = [passes('input', expose?.name ?? property), passes('output', property)];
      const secret = isSecret || Boolean(field.mask || field.injected || !passesIn || !passesOut);
      const title = field.described?.title;
      const titles = title ? [...outerTitles, title] : outerTitles;
      return {
        field,
        name: prefix + (expose?.name ?? spell(property)),
        titles: title ? titles : [],
        labels,
        travels: {
          input:
            passesIn &&
            !field.injected &&
            !isShutPath(field, plan, perspective) &&
            (access === 'field' || access === 'setter'),
          output: passesOut && access !== 'setter' && !fileRulesOf(field.shape),
        },
        transforms: { input: field.transforms.input.filter(inView), output: field.transforms.output.filter(inView) },
        secret,
        unwrapped:
          unwrapped &&
          layoutOf(unwrappedPlan(field) as ClassPlan, perspective, prefix + unwrapped.prefix, secret, titles),
      };
    });
  const byProperty = new Map(members.map((member) => [member.field.property, member]));
  const layout = {
    plan,
    members,
    byProperty,
    value: members.find(({ field }) => field.jsonValue),
    closed,
    dropsUndeclared: closed || plan.dropsUndeclared === true,
    prefix,
    rename,
  };
  // Fields of different views may share a name.
  if (perspective.hasEveryView) return layout;
  refuseCollisions(layout, 'input');
  refuseCollisions(layout, 'output');
  return layout;
}

function givesWay(field: FieldPlan, { fields }: ClassPlan): boolean {
  const takesName = ({ property, expose, aliases = [] }: FieldPlan) =>
    [expose?.name ?? property, ...aliases].includes(field.expose?.name ?? field.property);
  return Boolean(field.conversion?.kind.givesWay) && fields.some((other) => other !== field && takesName(other));
}

/**
 * A dotted path is also bound as a flat key, which Mongoose would take for the nested value. That must be no way round what
 * hides its first step, and a path that only guards asks for no such key.
 */
function isShutPath(field: FieldPlan, { type, fields, omitted }: ClassPlan, perspective: Perspective): boolean {
  if (!type || !isPath(field)) return false;
  const [head] = field.property.split('.') as [string];
  const outer = fields.find(({ property }) => property === head);
  if (outer ? outer.injected || isHidden(outer, 'input', perspective) : omitted?.has(head)) return true;
  const isChecked = field.shape.is !== 'any' || field.rules.some((level) => level.length > 0);
  return isEverGuarded(field) && !isChecked;
}

export function isClosed({ closed, opened, type }: ClassPlan, { transform }: Perspective): boolean {
  if (closed || (transform.excludeExtraneousValues && type)) return true;
  return transform.strategy === 'excludeAll' && !opened;
}

export function hasExcludedPrefix(key: string, { transform }: Perspective): boolean {
  return transform.excludePrefixes?.some((prefix) => key.startsWith(prefix)) ?? false;
}

/** Whether class-transformer's options drop keys even of plain objects. */
export function filtersPlain({ transform }: Perspective): boolean {
  return transform.strategy === 'excludeAll' || Boolean(transform.excludePrefixes?.length);
}

/** The property that a key such as `_name`, or TypeORM's `__name__` and `__has_name__`, may hold the data of. */
export function backedProperty(key: string): string | undefined {
  return key.startsWith('_') ? /^_+(?:has_|promise_)?(.*[^_])/s.exec(key)?.[1] : undefined;
}

/** Whether `@Exclude` or the view keeps a field from travelling. */
export function isHidden({ excluded, expose }: FieldPlan, direction: Direction, perspective: Perspective): boolean {
  return excluded[direction] || !isInView(expose, perspective);
}

export function isInView(
  options: { groups?: string[]; since?: number; until?: number } | undefined,
  { view, version, hasEveryView }: Perspective,
): boolean {
  const { groups, since, until } = options ?? {};
  if (version !== undefined && ((since && version < since) || (until && version >= until))) return false;
  if (hasEveryView) return true;
  return view.length === 0 ? !groups?.length : !groups || groups.some((group) => view.includes(group));
}

/** The members that travel in one direction, with those of unwrapped children in their place. */
export function flatMembers(layout: Layout, direction: Direction): Member[] {
  return layout.members
    .filter((member) => member.travels[direction])
    .flatMap((member) => (member.unwrapped ? flatMembers(member.unwrapped, direction) : [member]));
}

/** A field's inclusion wins over its class's, and that over the app's. */
export function inclusionOf({ plan }: Layout, ofApp: Inclusion, member?: Member): Inclusion {
  return member?.field.include ?? plan.include ?? ofApp;
}

/** The keys that a member takes up. */
export function namesOf({ name, labels, field }: Member, direction: Direction): string[] {
  if (direction === 'input') return [name, ...(field.aliases ?? [])];
  return [name, ...labels.map((label) => label.name)];
}

function refuseCollisions(layout: Layout, direction: Direction): void {
  const owners = new Map<string, Member>();
  for (const member of flatMembers(layout, direction)) {
    for (const name of namesOf(member, direction)) {
      const place = `${layout.plan.name}.${member.field.property}`;
      if (name === '__proto__' || member.field.property === '__proto__')
        throw new DefinitionError('__proto__ cannot be a name', place);
      const owner = owners.get(name);
      if (owner && (owner !== member || direction === 'output')) {
        const remedy = "rename one with @Expose({ name }), @Dict's as or @Unwrapped's prefix";
        throw new DefinitionError(`the wire name "${name}" is also taken by ${owner.field.property}; ${remedy}`, place);
      }
      owners.set(name, member);
    }
  }
}
