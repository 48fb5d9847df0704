import { once } from 'node:events';
import { IsEmail, IsOptional } from 'class-validator';
import express from 'express';
import {
  AsBoolean,
  AsDate,
  AsDecimal,
  AsInt,
  AsJson,
  AsLocalDate,
  AsLocalTime,
  AsLong,
  AsString,
  advice,
  adviceErrors,
  annotate,
  createDictionary,
  Dict,
  ndjson,
  route,
} from 'express-advice';
import { Column, csv, importOf, xlsx } from 'express-advice/sheets';
import { clientOf } from '../../support/client';

const optional = (...decorators) => [Column(), IsOptional(), ...decorators];

const Row = annotate(class {}, {
  id: [Column(), AsLong()],
  email: [Column(), IsEmail()],
  note: optional(AsString()),
  qty: optional(AsInt()),
  price: optional(AsDecimal({ scale: 3 })),
  day: optional(AsLocalDate()),
  at: optional(AsDate()),
  time: optional(AsLocalTime()),
  paid: optional(AsBoolean()),
  country: optional(AsString(), Dict('country')),
  sizes: optional(AsInt({ each: true })),
  extra: optional(AsJson()),
  any: optional(),
});

/** The handler rejects the rows with this id, so that valid cells get into the rejected file too. */
export const TAKEN_ID = '3';

/** Starts an app that takes the same rows all at once, at `/all`, and by `importOf`, at `/import`. */
export async function startImportApp() {
  const region = ({ req }) => req.get('x-region');
  const formats = [xlsx({ region }), csv({ region }), ndjson()];
  const dictionary = createDictionary({ source: () => new Map([['DE', 'Germany']]) });
  const errors = [];

  async function importRows({ body }) {
    const kept = [];
    for await (const rows of body)
      for (const row of rows) {
        if (String(row.id) === TAKEN_ID) body.reject(row, '={field} is taken', { field: 'id' });
        else kept.push(row);
      }
    const file = await body.rejectedFile();
    return { ...body.summary(), kept, file: file && Buffer.from(await file.arrayBuffer()).toString('base64') };
  }

  const server = express()
    .use(advice({ dictionary, timeZone: 'Europe/Amsterdam' }))
    .post(
      '/all',
      route({ body: [Row], formats }, (req) => req.body),
    )
    .post('/import', route({ body: importOf(Row), formats }, importRows))
    .use(adviceErrors({ onError: (error) => errors.push(error) }))
    .listen(0, '127.0.0.1')
    .unref();
  await once(server, 'listening');
  return { ...clientOf(server.address().port), errors };
}
