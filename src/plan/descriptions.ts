import { type Class, lineageOf } from '../base/values';
import { carriersOn } from '../decorators/carriers';
import { type DescribeOptions, nestDescriptionOf } from '../decorators/describe';
import { ownFacts } from '../decorators/facts';
import { listedProperties } from '../decorators/foreign';
import { sourcesOf } from './sources';

/** What describes a field. Each option comes from the nearest class that gives it, and from NestJS only if none does. */
export function fieldDescriptionOf(lineage: readonly Class[], property: string): DescribeOptions {
  const classes = farthestFirst(lineage, (link) => [
    ...sourcesOfField(link, property),
    ...carriersOn(link, property).map(({ origin }) => origin),
  ]);
  return Object.assign(
    {},
    ...classes.map((link) => nestDescriptionOf(link, property)),
    ...classes.map((link) => ownFacts(link)?.descriptions?.get(property)),
  );
}

/** The classes from which a mapped type has a field. One that it has left out is not the one that a subclass declares anew. */
function sourcesOfField(type: Class, property: string): Class[] {
  const sources = sourcesOf(type);
  const hasField = (link: Class) => listedProperties(link).includes(property);
  if (sources.length === 0 || !hasField(type)) return [];
  // Swagger's IntersectionType copies by way of a class that gets no rules.
  return sources.flatMap(lineageOf).some(hasField) ? sources : sources.flatMap(sourcesOf);
}

/** What describes a class. An example is not handed down, since it would not have the fields of the new class. */
export function classDescriptionOf(lineage: readonly Class[]): DescribeOptions {
  const all = farthestFirst(lineage, sourcesOf).map((link) => ownFacts(link)?.descriptions?.get(undefined));
  return { ...Object.assign({}, ...all), example: all.at(-1)?.example };
}

/** The classes of a lineage, each after its base classes and after those that it was derived from. */
function farthestFirst(lineage: readonly Class[], originsOf: (link: Class) => readonly Class[]): Class[] {
  const seen = new Set<Class>();
  const ordered: Class[] = [];
  function visit(links: readonly Class[]): void {
    for (const link of links.toReversed()) {
      if (seen.has(link)) continue;
      seen.add(link);
      for (const origin of originsOf(link)) visit(lineageOf(origin));
      ordered.push(link);
    }
  }
  visit(lineage);
  return ordered;
}
