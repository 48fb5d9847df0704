import { getMetadataStorage } from 'class-validator';
import { lineOf } from '../advice/nest-envelope';
import type { Issue } from '../base/errors';
import { type Fields, memo } from '../base/values';
import type { Holding } from '../kinds/kind';
import type { CallerContext } from '../mapper/caller';
import { noteBroken, testOf } from '../mapper/check/constraint';
import type { ReadVariant } from '../mapper/read/readers';
import { ReadRun, segmentsOf, toIssue } from '../mapper/read/run';
import { subjectOf } from '../plan/built-ins';
import { inputShapeOf } from '../plan/instances';
import { type Layout, layoutOf, namesOf } from '../plan/layout';
import { type ClassPlan, type FieldPlan, innerShapeOf, leafOf, plansIn, type Shape } from '../plan/model';
import { constraintOf, rulesOf } from '../plan/rules';

type Path = readonly (string | number)[];

/** A field as class-validator knows it. */
interface Known {
  readonly layout: Layout;
  readonly field: FieldPlan;
  readonly shape: Shape;
  /** Its turn among the fields. A subclass's come before those that it inherits. */
  readonly turn: number;
  /** No message may repeat its value. */
  readonly secret: boolean;
}

type Owner = Known & { readonly path: Path };

/** Where an issue is, as class-validator would say it. */
interface Place {
  /** By properties, and not by the names that were sent. */
  readonly properties: Path;
  readonly turns: readonly number[];
  /** The field that has the issue, itself or in an item of its list. */
  readonly owner: Owner | undefined;
}

/** Lists a DTO's issues as `ValidationPipe` does: in its order, behind its prefixes, and in the words of the DTO's rules. */
export class PipeLines {
  private readonly classes = new Map<ClassPlan, Map<string, Known>>();

  constructor(
    private readonly shape: Shape,
    private readonly variant: ReadVariant,
  ) {}

  of(issues: readonly Issue[], sent: unknown, caller: CallerContext): string[] {
    const restated = new Map<string, Issue[]>();
    const entries = issues.flatMap((issue) => {
      const place = this.placeOf(issue);
      const { owner } = place;
      if (!owner || !isOfWrongType(issue, owner)) return [{ issue, place }];
      const key = JSON.stringify(owner.path);
      const isFirst = !restated.has(key);
      const broken = memo(restated, key, () => this.brokenRules(owner, valueAt(sent, owner.path), caller));
      if (broken.length === 0) return [{ issue, place }];
      return isFirst ? broken.map((each) => ({ issue: each, place: this.placeOf(each) })) : [];
    });
    // A rule for each item may have failed on another item of the list already.
    const isRepeated = (issue: Issue, { owner }: Place) => {
      const broken = restated.get(JSON.stringify(owner?.path)) ?? [];
      return !broken.includes(issue) && broken.some(({ message }) => message === issue.message);
    };
    return entries
      .filter(({ issue, place }) => !isRepeated(issue, place))
      .sort((left, right) => byTurns(left.place.turns, right.place.turns))
      .map(({ issue, place }) => {
        const message = caller.custom(issue.message) ?? issue.message;
        return lineOf({ ...issue, message }, caller.locale, place.properties);
      });
  }

  private placeOf(issue: Issue): Place {
    const path = segmentsOf(issue);
    const properties = [...path];
    const turns: number[] = [];
    let owner: Owner | undefined;
    for (const [index, step] of path.entries()) {
      if (typeof step === 'number') {
        turns.push(step);
        continue;
      }
      if (issue.code === 'unknownField' && index === path.length - 1)
        return { properties, turns: [...turns, -1], owner: undefined };
      const shape = owner?.shape ?? this.shape;
      const known = plansIn(shape).flatMap((plan) => this.fieldsOf(plan).get(step) ?? [])[0];
      // From here on, the issues keep the order that they have.
      if (!known || hasKeys(shape)) return { properties, turns: [...turns, LAST], owner: undefined };
      owner = { ...known, path: path.slice(0, index + 1), secret: known.secret || Boolean(owner?.secret) };
      properties[index] = known.layout.rename(known.field.property);
      turns.push(known.turn);
    }
    return { properties, turns, owner };
  }

  private fieldsOf(plan: ClassPlan): Map<string, Known> {
    return memo(this.classes, plan, () => {
      const { variant } = this;
      const { always = false, strictGroups = false, groups } = variant.validator;
      const rules = getMetadataStorage().getTargetValidationMetadatas(
        plan.type ?? Object,
        '',
        always,
        strictGroups,
        groups,
      );
      const layout = layoutOf(plan, variant);
      return new Map(
        layout.members.flatMap((member, position) => {
          const { field, secret } = member;
          const first = rules.findIndex(({ propertyName }) => propertyName === field.property);
          const turn = first === -1 ? rules.length + position : first;
          const known = { layout, field, shape: inputShapeOf(plan, field, variant), turn, secret };
          return namesOf(member, 'input').map((name) => [name, known] as const);
        }),
      );
    });
  }

  /**
   * A value of the wrong type is refused before any rule sees it, where class-transformer would pass it on, or make `NaN` of it.
   * So class-validator's own rules are asked here what they would have said.
   */
  private brokenRules(owner: Owner, sent: unknown, caller: CallerContext): Issue[] {
    const { layout, field, shape, path } = owner;
    const { part, validator } = this.variant;
    const { conditions, constraints, nested } = rulesOf(field, validator);
    const leaf = leafOf(shape);
    const convert = leaf.is === 'kind' ? LOOSE_CONVERSIONS[leaf.kind.holds] : (value: unknown) => value;
    if (!convert || sent === undefined || field.isOurs || field.transforms.input.length > 0 || conditions.length > 0)
      return [];

    const value = Array.isArray(sent) ? sent.map(convert) : convert(sent);
    const run = new ReadRun(caller);
    const targetName = layout.plan.name;
    const property = layout.rename(field.property);
    for (const rule of constraints.filter((each) => subjectOf(each) && !(each as { validateIf?: unknown }).validateIf))
      testOf(rule, { targetName, property })(value, {}, run);
    if (nested && typeof value !== 'object') {
      const args = { targetName, property, object: {}, value, constraints: nested.constraints };
      noteBroken(run, { rule: nested, code: nested.type, args, property, defaultMessage: () => undefined });
    }
    run.place(0, undefined, 0, owner.secret);
    const notes = run.sortedNotes().slice(0, validator.stopAtFirstError ? 1 : undefined);
    return notes.map((note) => toIssue([part, ...path], note, undefined));
  }
}

const LAST = Number.MAX_SAFE_INTEGER;

const WRONG_TYPE = ['type', 'repeated', 'number', 'date'];

const LOOSE_CONVERSIONS: Partial<Record<Holding, (value: unknown) => unknown>> = {
  number: (value) => (typeof value === 'object' ? value && Number.NaN : Number(value)),
  instant: (value) => (typeof value === 'object' ? value && new Date(Number.NaN) : new Date(value as string)),
};

/** An app's own rule may have the name of one of our codes. */
function isOfWrongType({ code }: Issue, { field }: Owner): boolean {
  return WRONG_TYPE.includes(code) && !rulesOf(field).constraints.some((rule) => constraintOf(rule).name === code);
}

function hasKeys(shape: Shape | undefined): boolean {
  return shape !== undefined && (shape.is === 'map' || hasKeys(innerShapeOf(shape)));
}

function valueAt(sent: unknown, path: Path): unknown {
  return path.reduce((holder, step) => (holder as Fields | undefined)?.[step], sent);
}

function byTurns(left: readonly number[], right: readonly number[]): number {
  const index = left.findIndex((turn, at) => turn !== right[at]);
  return left[index] === undefined || right[index] === undefined
    ? left.length - right.length
    : left[index] - right[index];
}
