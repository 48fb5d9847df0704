import { quote } from '../base/text';
import { anyOf, sized } from '../messages/localized';
import { Refusal } from '../messages/refusal';
import type { FileRules, Kind } from './kind';

export function fileKind(file: FileRules): Kind {
  const { maxBytes, types } = file;
  return {
    read(raw) {
      if (!(raw instanceof File)) throw new Refusal('upload');
      if (maxBytes !== undefined && raw.size > maxBytes) throw new Refusal('limit.fileBytes', sized(maxBytes));
      if (types && !types.some((type) => isOfType(raw, type)))
        throw new Refusal('upload.type', { choices: anyOf(types), sent: quote(raw.type) });
      return raw;
    },
    write: () => undefined,
    holds: 'other',
    isBinary: true,
    file,
    schema: ({ fromText }) =>
      fromText
        ? { type: 'string', format: 'binary' }
        : { not: {}, description: 'A file, which only multipart/form-data can carry' },
  };
}

function isOfType({ type }: File, wanted: string): boolean {
  if (wanted.endsWith('/*')) return wanted === '*/*' || type.startsWith(wanted.slice(0, -1));
  return type.split(';', 1)[0]?.trim() === wanted;
}
