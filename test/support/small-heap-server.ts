import { Type } from 'class-transformer';
import { IsInt, IsOptional, ValidateNested } from 'class-validator';
import {
  AsDate,
  AsDecimal,
  AsLong,
  advice,
  adviceErrors,
  annotate,
  createDictionary,
  Dict,
  route,
} from 'express-advice';

const express = require(process.argv[2]);

const Item = annotate(class {}, { qty: [IsInt()] });
const Body = annotate(class {}, {
  id: [AsLong(), IsOptional()],
  total: [AsDecimal({ scale: 2 }), IsOptional()],
  items: [Type(() => Item), ValidateNested()],
  dates: [AsDate({ each: true }), IsOptional()],
  free: [IsOptional()],
  owners: [Dict('owner')],
});

const dictionary = createDictionary({ lookups: { owner: () => [] }, memoryBytes: 2_000_000 });
const app = express().use(
  advice({
    dictionary,
    locales: ['en', 'de'],
    timeZone: (req) => req.get('x-zone'),
    scope: (req) => req.get('x-tenant'),
  }),
);
app.post(
  '/',
  route({ body: Body, query: {} }, (req) => req.body),
);
const server = app.use(adviceErrors()).listen(0, '127.0.0.1', () => console.log(`port ${server.address().port}.`));
server.keepAliveTimeout = 0;
