import { IntersectionType, OmitType, PartialType, PickType } from 'express-advice';
import { canarySuite } from '../support/canary/suite';

const split = ({ fields }, random) => {
  const kept = fields.filter((_, index) => index === 0 || random.chance(0.7));
  const namesOf = (isKept) => fields.filter((field) => kept.includes(field) === isKept).map(({ name }) => name);
  return { kept, keptNames: namesOf(true), otherNames: namesOf(false) };
};

canarySuite('canaries');
canarySuite('canaries in derived classes', [
  ({ type }) => ({ type: PartialType(type) }),
  ({ type }) => ({ type: class extends PartialType(type) {} }),
  (spec, random) => {
    const { kept, keptNames, otherNames } = split(spec, random);
    return {
      fields: kept,
      omitted: [...(spec.omitted ?? []), ...spec.fields.filter((field) => !kept.includes(field))],
      type: random.chance(0.5) ? PickType(spec.type, keptNames) : OmitType(spec.type, otherNames),
    };
  },
  (spec, random) => {
    const { keptNames } = split(spec, random);
    return { type: IntersectionType(PickType(spec.type, keptNames), OmitType(spec.type, keptNames)) };
  },
]);
