import { DefinitionError } from './options';

/**
 * What to throw when optional peers cannot be loaded. They are loaded at start-up, so that a missing one stops the start
 * rather than a request. Each `require` must stand in a `try` block itself: only then does a bundler take it as optional.
 */
export function peerError(error: unknown, packages: string): unknown {
  if ((error as { code?: unknown }).code !== 'MODULE_NOT_FOUND') return error;
  return new DefinitionError(`it needs packages that are not installed; run: npm install ${packages}`);
}
