import type { MessageKey } from './en';

export type Params = Record<string, unknown>;

/**
 * Thrown when a value cannot be taken. It is data, worded later in the client's language, and no Error, because a
 * request may hold a hundred of them and none needs a stack.
 */
export class Refusal {
  constructor(
    readonly key: MessageKey,
    readonly params: Params = {},
    readonly status = 400,
  ) {}
}

/** Carries a failure of the server's own out past everything that turns errors into issues. */
export class Fatal {
  constructor(readonly error: unknown) {}
}

export function unwrapFatal(error: unknown): never {
  throw error instanceof Fatal ? error.error : error;
}

/** Calls a function of the app that is not given the client's value, and so cannot fail by the client's fault. */
export function blameless<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw new Fatal(error);
  }
}
