import { Refusal } from '../../messages/refusal';
import { refusesBlank } from '../../plan/built-ins';
import { fileRulesOf } from '../../plan/files';
import { originalDefaultOf } from '../../plan/instances';
import type { Layout, Member } from '../../plan/layout';
import { leafOf, type Shape } from '../../plan/model';
import { excusesOf, mayExcuse, rulesOf } from '../../plan/rules';
import { codecFor } from '../variant';
import { isBlank } from './containers';
import type { Readers } from './readers';

/**
 * Makes the function that takes out what an edit form sends in the place of a value: the blank of a cleared input, and the
 * asterisks of a masked one that was left alone. It gives null or `undefined` for those, and anything else as it is.
 */
export function placeholderFilter(
  { plan }: Layout,
  { field, transforms }: Member,
  shape: Shape,
  keepsBlank: boolean,
  { settings, variant: { validator, part } }: Readers,
): (raw: unknown, fromText: boolean) => unknown {
  const { mask, dicts = [], partialOf, isInPartial } = field;
  const { optional, skips, conditions } = excusesOf(field, validator);
  const initial = originalDefaultOf(plan, field);
  const { constraints } = rulesOf(field, validator);
  const isUnchecked = !field.demanded && constraints.length === 0;
  const takesNull = () =>
    optional || skips.null || initial === null || isUnchecked || mayExcuse(conditions, field.property, null);
  const mayBeAbsent = optional || skips.absent || isInPartial || initial !== undefined;
  const isUntouched = mayBeAbsent && transforms.input.length === 0;
  const isNoCode =
    isUntouched && dicts.some(({ validate, source }) => validate && (typeof source === 'string' || !source.has('')));
  const leaf = leafOf(shape);
  const isNoJson =
    isNoCode ||
    (leaf.is === 'kind' &&
      Boolean(leaf.kind.isClearable) &&
      !codecFor(settings, leaf.type) &&
      !field.conversion?.kind.wraps);
  const isNoText = !keepsBlank || isNoCode || (isUntouched && constraints.some(refusesBlank));
  // A form cannot send null, so in a PATCH a blank is its only way to clear a field.
  const clearsByText = part === 'body' && partialOf !== undefined;
  const clearsList = clearsByText && shape.is === 'list' && !fileRulesOf(shape) && isUntouched;

  function isEcho(raw: unknown): boolean {
    const items = [raw].flat();
    const echoes = items.filter((item) => typeof item === 'string' && mask?.isEcho(item)).length;
    if (echoes > 0 && (!isInPartial || echoes < items.length)) throw new Refusal('masked');
    return echoes > 0;
  }

  return (raw, fromText) => {
    // A sheet's cell that could not be read.
    if (raw instanceof Refusal) throw raw;
    if (clearsList && fromText && isBlank(raw)) return takesNull() ? null : [];
    if (isBlank(raw) && (fromText ? isNoText : isNoJson))
      return (!fromText || clearsByText) && takesNull() ? null : undefined;
    return mask && isEcho(raw) ? undefined : raw;
  };
}
