import { type Class, lineageOf, memo } from '../base/values';
import { carriersOn } from '../decorators/carriers';
import { ownFacts } from '../decorators/facts';
import { foreignProperties } from '../decorators/foreign';
import { swaggerProperties } from '../decorators/swagger';

/** The decorated properties of one class, in the order of declaration: for a mapped type, that of its origins. */
export function declaredProperties(type: Class): string[] {
  return propertiesOf(type, new Map());
}

/** Classes that are derived from derived ones reach each origin in many ways, so each is looked at once. */
function propertiesOf(type: Class, known: Map<Class, string[]>): string[] {
  const carriers = carriersOn(type);
  const properties = new Set([...ownProperties(type), ...carriers.map(({ propertyName }) => propertyName)]);
  const origins = new Set(carriers.flatMap(({ origin }) => lineageOf(origin).toReversed()));
  const derived = [...origins]
    .flatMap((origin) => memo(known, origin, () => propertiesOf(origin, known)))
    .filter((property) => properties.has(property));
  return [...new Set([...derived, ...properties])];
}

/**
 * Each library knows the order of its own fields only, and our decorators note which came before them. This merges
 * those partial orders.
 */
function ownProperties(type: Class): string[] {
  const ours = ownFacts(type)?.earlier ?? new Map<string, readonly string[]>();
  const sequences = [[...ours.keys()], ...foreignProperties(type), ...swaggerProperties(type)];
  const before = new Map(sequences.flat().map((property) => [property, new Set<string>()]));
  for (const sequence of sequences) {
    sequence.forEach((property, index) => {
      if (index > 0) before.get(property)?.add(sequence[index - 1] as string);
    });
  }
  for (const [property, earlier] of ours) for (const other of earlier) before.get(property)?.add(other);

  const ordered = new Set<string>();
  const visited = new Set<string>();
  function visit(property: string): void {
    const earlier = before.get(property);
    if (!earlier || visited.has(property)) return;
    visited.add(property);
    for (const other of earlier) visit(other);
    ordered.add(property);
  }
  for (const property of before.keys()) visit(property);
  return [...ordered];
}
