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
