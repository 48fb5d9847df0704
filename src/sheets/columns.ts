import { DefinitionError } from '../base/options';
import type { DictFacts } from '../decorators/labels';
import type { FormatDetails } from '../formats/format';
import type { Kind } from '../kinds/kind';
import type { CallerContext } from '../mapper/caller';
import { readVariantOf } from '../mapper/read/bind';
import { translated } from '../mapper/read/field-names';
import { isBound } from '../mapper/read/keys';
import { isWritten } from '../mapper/write/object';
import { emittedKindOf, subjectOf } from '../plan/built-ins';
import { isRequired } from '../plan/instances';
import { flatMembers, type Layout, layoutOf, type Member } from '../plan/layout';
import { type Direction, type FieldPlan, leafOf, valueFieldOf } from '../plan/model';
import { isExcusable, kindForText, suggestsList } from '../plan/rules';

export interface SheetColumn {
  readonly member: Member;
  /** In the request's language. */
  readonly title: string;
  /** What its values, or the items of its lists, are. */
  readonly kind: Kind | undefined;
  readonly holds: 'one' | 'list' | 'object';
  /** The `@Dict` whose label it shows. */
  readonly label: { readonly name: string; readonly dict: DictFacts } | undefined;
  readonly isRequired: boolean;
}

function holdingOf({ shape, rules, emitted }: FieldPlan): SheetColumn['holds'] {
  const leaf = leafOf(shape);
  if (shape.is === 'map' || (shape.is === 'kind' && shape.kind.wraps?.type)) return 'object';
  const isValue =
    leaf.is === 'kind' ||
    leaf.is === 'any' ||
    (leaf.is === 'class' && (leaf.plan.fields.length === 0 || valueFieldOf(leaf.plan)));
  if (!isValue || rules.flat().some(({ name, type }) => name === 'isObject' || type === 'nestedValidation'))
    return 'object';
  return shape.is === 'list' || suggestsList(rules) || emitted === Array ? 'list' : 'one';
}

function kindOf(field: FieldPlan): Kind | undefined {
  const { shape } = field;
  const item = 'item' in shape ? shape.item : shape;
  if (item.is === 'kind') return item.kind;
  return item.is === 'any' ? (kindForText(field.rules) ?? emittedKindOf(field)) : undefined;
}

export function isNumeric({ kind }: SheetColumn): boolean {
  return kind?.holds === 'number' || kind?.holds === 'decimal' || kind?.holds === 'long';
}

/** Whether a field takes a date as ISO text, by a rule such as `@IsDateString()`. */
export function wantsDateText({ member }: SheetColumn): boolean {
  return member.field.rules.flat().some((rule) => subjectOf(rule) === 'date text');
}

export function titleOf({ field, name, titles }: Member, caller: CallerContext): string {
  const own = field.column?.title;
  return translated(own || titles.length === 0 ? [own ?? name] : titles, caller).join(' ');
}

/** The members that the class of a sheet's rows sends but does not take, in the route's view. */
export function exportedMembersOf({ shape, options, caller }: FormatDetails): Member[] {
  if (shape.is !== 'class') return [];
  return flatMembers(layoutOf(shape.plan, readVariantOf(caller.settings, 'body', options)), 'output').filter(
    (member) => !member.travels.input || member.field.isReadOnly,
  );
}

/** The columns of a sheet of rows of a class, in the route's view. */
export function columnsOf({ shape, options, caller }: FormatDetails, direction: Direction): SheetColumn[] {
  if (shape.is !== 'class') throw new DefinitionError('a sheet needs rows of a class, or of { key: type }');
  const variant = readVariantOf(caller.settings, 'body', options);
  const isInput = direction === 'input';
  const top = layoutOf(shape.plan, variant);
  const hasColumns = ({ members }: Layout): boolean =>
    members.some(({ field, unwrapped }) => field.column ?? (unwrapped && hasColumns(unwrapped)));
  const isChosen = hasColumns(top);

  const columnsIn = (layout: Layout, mayBeAbsent: boolean): SheetColumn[] =>
    layout.members.flatMap((member): SheetColumn[] => {
      const { field, unwrapped, labels } = member;
      if (!(isInput ? isBound(member, variant.validator) : isWritten(member, true))) return [];
      if (unwrapped) return columnsIn(unwrapped, mayBeAbsent || isExcusable(field, variant.validator));
      const column = {
        member,
        title: titleOf(member, caller),
        kind: kindOf(field),
        holds: holdingOf(field),
        label: labels.find(({ dict }) => !dict.from),
        isRequired: isInput && !mayBeAbsent && isRequired(layout.plan, field, variant.validator),
      };
      if (isChosen ? field.column : column.holds === 'one') return [column];
      if (column.isRequired)
        throw new DefinitionError(
          'it is required, but is no column; give it @Column()',
          `${layout.plan.name}.${field.property}`,
        );
      return [];
    });
  const columns = columnsIn(top, false);
  if (columns.length === 0) throw new DefinitionError('no field of it is a column', shape.plan.name);
  return columns;
}
