import type { Limits } from '../../base/limits';
import { isPlainObject } from '../../base/values';
import { type FormSyntax, nestKeys } from '../../body/form';
import { baseNameOf } from '../../body/part-head';

/** A query or a form that another framework has parsed, as ours would be: its names nested, and its files tidied. */
export function fromHostForm(fields: unknown, limits: Limits, keyLimit: FormSyntax['keyLimit']): unknown {
  // `nestKeys` knows only text, so each value goes through it as its number.
  const values: unknown[] = [];
  const numbered = mapLeaves(fields, (value) => String(values.push(value) - 1));
  return mapLeaves(nestKeys(numbered, limits, keyLimit), (number) => values[Number(number)]);
}

function mapLeaves(node: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(node)) return node.filter(isThere).map((item) => mapLeaves(item, change));
  if (!isPlainObject(node)) return change(node instanceof File ? withBaseName(node) : node);
  const entries = Object.entries(node).filter(([, held]) => isThere(held));
  return Object.fromEntries(entries.map(([key, held]) => [key, mapLeaves(held, change)]));
}

/** A file input that was left empty sends a file with neither a name nor a byte. */
function isThere(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0 || value.some(isThere);
  return !(value instanceof File && value.name === '' && value.size === 0);
}

function withBaseName(file: File): File {
  const name = baseNameOf(file.name);
  return name === file.name ? file : new File([file], name, { type: file.type, lastModified: file.lastModified });
}
