import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';

export function fileKind(): Kind {
  return {
    read(raw) {
      if (raw instanceof File) return raw;
      throw new Refusal('upload');
    },
    write: () => undefined,
    holds: 'other',
    isBinary: true,
    schema: () => ({ type: 'string', format: 'binary' }),
  };
}
