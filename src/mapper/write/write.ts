import { LRUCache } from 'lru-cache';
import { OUTPUT_LIMITS } from '../../base/limits';
import { type Awaitable, andThen, memo, rethrowing } from '../../base/values';
import type { NamingStrategy } from '../../decorators/naming';
import type { Perspective } from '../../plan/layout';
import { type ClassPlan, leafOf, type Shape } from '../../plan/model';
import type { CallerContext } from '../caller';
import type { Settings } from '../settings';
import { codecFor, KEPT_VIEWS, perspectiveOf, type ViewOptions } from '../variant';
import { writeError } from './failure';
import { WriteRun, type Writer } from './run';
import { Writers } from './writers';

interface View {
  readonly open: Writers;
  readonly declaredOnly: LRUCache<NonNullable<unknown>, Writers>;
}

const views = new WeakMap<Settings, LRUCache<string, View>>();

/** The writer of a type, or with none, of whatever it is given. */
export function writerOf(
  settings: Settings,
  shape: Shape | undefined,
  options: ViewOptions & { rowNaming?: NamingStrategy },
): Writer {
  const perspective = perspectiveOf(settings, options);
  const { rowNaming = settings.rowNaming } = options;
  const { open, declaredOnly } = viewOf(settings, perspective);
  let write = open.untyped.write;
  if (shape) {
    const writers = memo(declaredOnly, rowNaming ?? '', () => new Writers(settings, perspective, open, rowNaming));
    write = writers.of(shape);
    reportEmpty(shape, writers);
  }
  return withCycleCheck(write, perspective);
}

/**
 * Writes all the keys of a value that its classes do not hide. With a type, plain objects count as its instances. With none,
 * they are no DTOs, and no option drops their keys.
 */
export function openWriterOf(settings: Settings, shape: Shape | undefined, options: ViewOptions = {}): Writer {
  const perspective = perspectiveOf(settings, options);
  const { open } = viewOf(settings, perspective);
  return withCycleCheck(
    shape ? open.of({ is: 'either', item: shape, many: false }, true) : open.unfiltered.write,
    perspective,
  );
}

function viewOf(settings: Settings, perspective: Perspective): View {
  return memo(
    memo(views, settings, () => new LRUCache({ max: KEPT_VIEWS })),
    JSON.stringify(perspective),
    // A mapper's caller may spell a rowNaming function anew in each call.
    (): View => ({ open: new Writers(settings, perspective), declaredOnly: new LRUCache({ max: 20 }) }),
  );
}

function withCycleCheck(write: Writer, perspective: Perspective): Writer {
  if (!perspective.transform.enableCircularCheck) return write;
  return (value, run) => {
    run.skipCycles();
    return write(value, run);
  };
}

/** A class without decorators is most often an entity or a DTO whose fields only TypeScript knows. */
function reportEmpty(shape: Shape, writers: Writers, seen = new Set<ClassPlan>()): void {
  const leaf = leafOf(shape);
  if (leaf.is !== 'class' || seen.has(leaf.plan) || codecFor(writers.settings, leaf.plan.type)) return;
  const { name, type, fields } = leaf.plan;
  const isChild = [...seen].some((plan) => plan.type);
  seen.add(leaf.plan);
  const hasToJson = type !== undefined && 'toJSON' in type.prototype;
  // As a field's type, a class with toJSON is a value, such as an ObjectId.
  if (type && fields.length === 0 && !(hasToJson && isChild)) {
    const result = hasToJson ? 'all that its toJSON gives is sent' : 'it is written as {}';
    writers.settings.warn(`${name} declares no field, so ${result}; give each field a decorator, such as @Expose()`);
  }
  for (const { field, travels } of writers.layoutOf(leaf.plan).members)
    if (travels.output) reportEmpty(field.shape, writers, seen);
}

/** A value as a plain, labelled tree. It is a promise only if labels or promises must be waited for. */
export function writeTree(writer: Writer, value: unknown, caller: CallerContext): Awaitable<unknown> {
  if (value === null || value === undefined) return null;
  const run = new WriteRun(caller, OUTPUT_LIMITS);
  return rethrowing(
    () => andThen(run.complete(run.draft(writer, value)), (tree) => tree ?? null),
    (error) => {
      throw writeError(error, value);
    },
  );
}
