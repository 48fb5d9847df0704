import type { Request, Response } from 'express';

const CACHES_PROTOTYPE_CHANGES = Number.parseInt(process.versions.v8, 10) >= 13;

/**
 * Express changes the prototype of each request and response. Before Node 24, V8 then builds a new hidden class for every
 * property that is added to them, and a small route would lose a seventh of its rate to ours. Deleting a property turns
 * an object into a hash table, where adding is cheap. Nothing else about the objects changes.
 */
export function loosen(req: Request, res: Response): void {
  if (CACHES_PROTOTYPE_CHANGES) return;
  rehash(req, 'httpVersion');
  rehash(res, 'sendDate');
}

function rehash<T extends object>(target: T, key: keyof T): void {
  if (!Object.hasOwn(target, key)) return;
  const value = target[key];
  delete target[key];
  target[key] = value;
}
