import { foldKey, quote } from '../../../base/text';
import { backedProperty, type Layout, type Member } from '../../../plan/layout';
import { leafOf, plansIn } from '../../../plan/model';
import { displayNameOf } from '../../../plan/mongoose';
import type { WriteStep } from '../../unroll';
import { type Guard, guardOfMember } from '../guards';
import { isWritten, stepsFor } from '../object';
import type { WriteRun } from '../run';
import { type UndeclaredKeys, undeclaredKeys } from '../undeclared';
import type { Writers } from '../writers';

/** What a class says of one key that `toJSON` gives, by its name alone. */
export interface KeyRule {
  /** The field whose property or wire name it is. */
  readonly member: Member | undefined;
  readonly steps: readonly WriteStep<WriteRun>[];
  /** The member's value is an object that no decorator converts, so a copy of it is walked beside it. */
  readonly isNesting: boolean;
  /** Without a member: the field that it spells in another style, and that field's guard. A guarded field comes first. */
  readonly spelt: Member | undefined;
  readonly guard: Guard | undefined;
  /** It may never leave, or it may be the place of an accessor's data. */
  readonly isBarred: boolean;
  readonly mayBack: boolean;
  readonly folded: string;
  /** The object's property that it spelt last time. */
  property: string | undefined;
  isReported: boolean;
}

/** A `toJSON` may make its keys of data. */
const KEPT_RULES = 500;
const REPORTS = 20;

/** The rules of one class for the keys of its `toJSON`. */
export class KeyRules {
  /** The getters and methods that a decorator asks for. */
  readonly computed: readonly Member[];
  readonly hasUnwrapped: boolean;
  /** A field names a class for what it holds, or has dotted paths. */
  readonly hasChildren: boolean;
  readonly undeclared: UndeclaredKeys;
  private readonly rules = new Map<string, KeyRule>();
  private readonly guards = new Map<string, Guard>();
  private readonly spellings = new Map<string, Member>();
  private reports = 0;

  constructor(
    readonly layout: Layout,
    private readonly writers: Writers,
  ) {
    const { members, plan } = layout;
    this.computed = members.filter((member) => member.field.owner && isWritten(member, false));
    this.hasUnwrapped = members.some((member) => member.unwrapped);
    this.hasChildren = members.some(({ field }) => plansIn(field.shape).length > 0);
    this.undeclared = undeclaredKeys(layout, writers);
    for (const [property, isGuarded] of plan.omitted ?? []) if (isGuarded) this.guards.set(foldKey(property), 'hidden');
    for (const member of members) {
      const guard = guardOfMember(member);
      for (const folded of [member.field.property, member.name].map(foldKey)) {
        const known = this.guards.get(folded);
        if (known === 'hidden' || (known && !guard)) continue;
        this.spellings.set(folded, member);
        if (guard) this.guards.set(folded, guard);
      }
    }
  }

  of(key: string): KeyRule {
    let rule = this.rules.get(key);
    if (!rule) {
      rule = this.ruleFor(key);
      if (this.rules.size < KEPT_RULES) this.rules.set(key, rule);
    }
    return rule;
  }

  /** Tells the app, once, of a key that no field has the name of, if the class has anything to hide. */
  report(key: string, rule: KeyRule): void {
    rule.isReported = true;
    if (this.guards.size === 0 || this.reports++ >= REPORTS) return;
    const { name, type } = this.layout.plan;
    this.writers.settings.warn(
      `${displayNameOf(type, name)}: toJSON gives ${quote(key)}, which is no field, so it is compared with the hidden values of each row; ` +
        'declare it with @Expose() if it is no secret, with @Exclude() or @Mask() if it is one, or use returns',
    );
  }

  private ruleFor(key: string): KeyRule {
    const { layout, writers } = this;
    const member = layout.byProperty.get(key) ?? layout.members.find(({ name }) => name === key);
    const folded = foldKey(key);
    return {
      member,
      steps: member?.travels.output ? stepsFor(layout, member, writers) : [],
      isNesting: member !== undefined && isNesting(member),
      spelt: this.spellings.get(folded),
      guard: this.guards.get(folded),
      isBarred: this.undeclared.isBarred(key, key) || layout.plan.omitted?.get(key) === true,
      mayBack: layout.byProperty.has(backedProperty(key) as string),
      folded,
      property: undefined,
      isReported: false,
    };
  }
}

function isNesting({ field, transforms }: Member): boolean {
  const hasKind = field.conversion && !field.conversion.child;
  const isConverted = hasKind || field.dicts || field.i18n || transforms.output.length > 0;
  return !isConverted && leafOf(field.shape).is !== 'kind';
}
