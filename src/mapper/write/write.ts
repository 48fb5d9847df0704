import { OUTPUT_LIMITS } from '../../base/limits';
import { type Awaitable, andThen, memo, rethrowing } from '../../base/values';
import type { Shape } from '../../plan/model';
import type { Audience } from '../audience';
import type { Settings } from '../settings';
import { perspectiveOf, type ViewOptions } from '../variant';
import { writeError } from './failure';
import { WriteRun, type Writer } from './run';
import { Writers } from './writers';

const views = new WeakMap<Settings, Map<string, { open: Writers; declaredOnly: Writers }>>();

/** The writer of a type, or with none, of whatever it is given. */
export function writerOf(settings: Settings, shape: Shape | undefined, options: ViewOptions): Writer {
  const perspective = perspectiveOf(settings, options);
  const { open, declaredOnly } = memo(
    memo(views, settings, () => new Map()),
    JSON.stringify([perspective.view, perspective.version]),
    () => {
      const writers = new Writers(settings, perspective);
      return { open: writers, declaredOnly: new Writers(settings, perspective, writers) };
    },
  );
  return shape ? declaredOnly.of(shape) : open.untyped.write;
}

/** A value as a plain, labelled tree. It is a promise only if labels or promises must be waited for. */
export function writeTree(writer: Writer, value: unknown, audience: Audience): Awaitable<unknown> {
  if (value === null || value === undefined) return null;
  const run = new WriteRun(audience, OUTPUT_LIMITS);
  return rethrowing(
    () => andThen(run.finish(writer(value, run)), (tree) => tree ?? null),
    (error) => {
      throw writeError(error, value);
    },
  );
}
