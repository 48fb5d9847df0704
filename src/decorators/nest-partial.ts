import { ValidationTypes } from 'class-validator';
import { type Class, isPlainObject, lineageOf } from '../base/values';
import { copiedInto } from './carriers';
import { listedProperties, ownRules } from './foreign';

/**
 * Whether a class that NestJS's mapped types have made is a `PartialType`. That one copies a whole class, and then adds a
 * condition to each field that has a rule.
 */
export function isNestPartial(type: Class): boolean {
  const rules = ownRules(type);
  // A copy is a plain object, and what a decorator adds is an instance.
  const copies = rules.filter((rule) => isPlainObject(rule));
  // With no rule to excuse, the label that NestJS writes over the class's name is all that tells it from an `OmitType`. That
  // label is made of a string, which a minifier leaves alone.
  if (copies.length === 0) return type.name.startsWith('Partial');
  const excused = rules
    .filter((rule) => !isPlainObject(rule) && rule.type === ValidationTypes.CONDITIONAL_VALIDATION)
    .map(({ propertyName }) => propertyName);
  return copies.every(({ propertyName }) => excused.includes(propertyName)) && isWholeCopy(type);
}

function isWholeCopy(type: Class): boolean {
  const sources = copiedInto(type);
  const lineage = sources[0] ? lineageOf(sources[0]) : [];
  const kept = listedProperties(type);
  return sources.every(
    (source) => lineage.includes(source) && listedProperties(source).every((property) => kept.includes(property)),
  );
}
