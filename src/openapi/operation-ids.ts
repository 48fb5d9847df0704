import type { Fields } from '../base/values';

/** One contract may give several operations, as an optional part of a path does. OpenAPI wants an id only once. */
export function numberRepeatedIds(operations: readonly Fields[]): void {
  const taken = new Set(operations.map(({ operationId }) => operationId));
  const seen = new Set<string>();
  for (const operation of operations) {
    const { operationId: id } = operation;
    if (typeof id !== 'string') continue;
    if (seen.has(id)) {
      let number = 2;
      while (taken.has(id + number)) number++;
      operation.operationId = id + number;
      taken.add(id + number);
    }
    seen.add(id);
  }
}
