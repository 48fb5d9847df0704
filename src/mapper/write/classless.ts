import { isBytes, isMap } from '../../base/values';
import { apiChildOf } from '../../plan/api-property';
import { classlessWarning, holdsChild, isClassless } from '../../plan/classless';
import type { Layout, Member } from '../../plan/layout';
import { codecFor } from '../variant';
import { Later, type Writer } from './run';
import type { Writers } from './writers';

/**
 * Under `returns`, the writer of a field that names no class. It goes by the class that NestJS's Swagger was told of, and
 * otherwise reports the first child that it lets out whole.
 */
export function classlessWriterOf({ plan }: Layout, { field }: Member, writers: Writers): Writer | undefined {
  const { declaredOnly, untyped, settings } = writers;
  if (!declaredOnly || !isClassless(plan, field, 'output')) return undefined;
  const child = plan.type && apiChildOf(plan.type, field.property);
  if (child) return writers.of(child, true);
  let isReported = false;

  const isValue = (value: unknown) => isMap(value) || isBytes(value) || codecFor(settings, value?.constructor);

  function watch(written: unknown, given: unknown): unknown {
    if (written instanceof Later) return written.map((settled) => watch(settled, given));
    if (!holdsChild(written) || isValue(Array.isArray(given) ? given[0] : given)) return written;
    isReported = true;
    settings.warn(classlessWarning(plan, field, 'it is written whole'));
    return written;
  }

  return (value, run) => (isReported ? untyped.write(value, run) : watch(untyped.write(value, run), value));
}
