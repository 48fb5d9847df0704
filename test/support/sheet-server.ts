// Run under a small heap, by test/formats/sizes.test.ts.
import express from 'express';
import { advice, adviceErrors, route } from 'express-advice';
import { csv, xlsx } from 'express-advice/sheets';

const formats = [csv(), xlsx()];
const type = [{ id: Number }];
async function* rows(count) {
  for (let id = 1; id <= count; id++) yield { id };
}

const server = express()
  .use(advice())
  .get(
    '/',
    route({ query: { count: Number }, returns: type, formats }, (req) => rows(req.query.count)),
  )
  .post(
    '/',
    route({ body: type, formats }, (req) => req.body.length),
  )
  .use(adviceErrors())
  .listen(0, '127.0.0.1', () => console.log(`Listening on ${server.address().port}`));
server.keepAliveTimeout = 0;
