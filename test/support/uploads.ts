import { once } from 'node:events';
import { request } from 'node:http';
import { annotate } from 'express-advice';

export const dto = (fields) => annotate(class Dto {}, fields);

export const file = (content, name = 'a.txt', type = 'text/plain') => new File([content], name, { type });

/** The body and headers that fetch sends for a FormData of these pairs. */
export async function formOf(...pairs) {
  const form = new FormData();
  for (const [name, value] of pairs) form.append(name, value);
  const encoded = new Response(form);
  return [Buffer.from(await encoded.arrayBuffer()), { 'content-type': encoded.headers.get('content-type') }];
}

export const MULTIPART = { 'content-type': 'multipart/form-data; boundary=edge' };

/** The start of a part, up to its content. */
export const head = (parameters, ...headers) =>
  `--edge\r\n${[`Content-Disposition: form-data; ${parameters}`, ...headers].join('\r\n')}\r\n\r\n`;

/** A body of parts that are each a head and a content. */
export const bodyOf = (...parts) =>
  Buffer.concat(
    [...parts.flatMap(([start, content]) => [start, content, '\r\n']), '--edge--\r\n'].map((piece) =>
      Buffer.from(piece),
    ),
  );

/** A bound value with each file as `name|type|content`. */
export async function shown(value) {
  if (value instanceof File) return `${value.name}|${value.type}|${await value.text()}`;
  if (Array.isArray(value)) return Promise.all(value.map(shown));
  if (typeof value !== 'object' || value === null) return value;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(await Promise.all(entries.map(async ([key, held]) => [key, await shown(held)])));
}

/** Starts a request whose body the test goes on writing. */
export function begin(port, start, headers = {}, path = '/') {
  const req = request({ host: '127.0.0.1', port, path, method: 'POST', headers: { ...MULTIPART, ...headers } });
  req.on('error', () => {}).write(start);
  async function answer() {
    const [res] = await once(req, 'response');
    return { status: res.statusCode, json: JSON.parse(Buffer.concat(await res.toArray()).toString()) };
  }
  return { req, answer };
}
