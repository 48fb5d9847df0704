import { isPlainObject, setOwn } from '../../base/values';
import { holdsJson } from '../../json/parse';
import type { ClassPlan } from '../../plan/model';
import type { FieldWriter } from './field';
import { guardOfMember } from './guards';
import { masking } from './rewording';
import { Later, type WriteRun } from './run';
import type { Writers } from './writers';

const UNPARSED = 'it is JSON text, in which a dotted path cannot hide anything; parse it, or give the field @AsJson()';

const isJsonText = (text: string) => /^\s*[[{]/.test(text) && holdsJson(text);

/**
 * Applies the guards of dotted paths to what a field has written. Records and classes have had them already, but a path may
 * also lead through a map, JSON text or what a codec gives. A mask changes nothing the second time.
 */
export function guardingPaths(paths: ClassPlan, write: FieldWriter, writers: Writers): FieldWriter {
  function apply(plan: ClassPlan, written: unknown, run: WriteRun): unknown {
    if (written instanceof Later) return written.map((settled) => apply(plan, settled, run));
    if (Array.isArray(written)) return written.map((item) => apply(plan, item, run));
    if (typeof written === 'string' && isJsonText(written)) return run.lose(UNPARSED, undefined);
    if (!isPlainObject(written)) return written;
    for (const member of writers.layoutOf(plan).members) {
      const { property, paths: inner } = member.field;
      if (!Object.hasOwn(written, property)) continue;
      const guard = guardOfMember(member);
      if (guard === 'hidden') delete written[property];
      else if (guard) setOwn(written, property, masking(guard, (value) => value)(written[property], run, written));
      else if (inner) setOwn(written, property, apply(inner, written[property], run));
    }
    return written;
  }
  return (value, run, object) => apply(paths, write(value, run, object), run);
}
