// Run under a small heap, by test/imports/turns.test.ts. A handler holds its rows until `/release` is asked.
import express from 'express';
import { advice, adviceErrors, ndjson, route } from 'express-advice';
import { csv, importOf, xlsx } from 'express-advice/sheets';

const formats = [csv(), xlsx(), ndjson()];
const type = { id: Number };
const state = { started: 0, arrived: 0, closed: 0, batches: 0, stopped: [] };
const held = [];
const released = () => new Promise((resolve) => held.push(resolve));

const server = express()
  .use((req, res, next) => {
    if (req.method === 'POST') {
      req.on('end', () => state.arrived++);
      res.on('close', () => state.closed++);
    }
    next();
  })
  .use(advice())
  .get('/state', (_, res) => res.json(state))
  .get('/release', (_, res) => res.json(held.splice(0).map((resolve) => resolve()).length))
  .post(
    '/hold',
    route({ body: [type], formats }, async ({ body }) => {
      state.started++;
      await released();
      return body.length;
    }),
  )
  .post(
    '/twice',
    route({ body: [type], formats }),
    route({ body: [type], formats }, ({ body }) => body.length),
  )
  .post(
    '/each',
    route({ body: importOf(type), formats }, async ({ body, query }, res) => {
      if (query.early) res.status(202).json(null);
      try {
        for await (const _ of body) if (++state.batches === 1) await released();
      } catch (error) {
        state.stopped.push(error.name);
        throw error;
      }
    }),
  )
  .post(
    '/count',
    route({ body: importOf({ id: Number, text: String }), formats }, async ({ body }) => {
      for await (const _ of body);
      const { accepted, rejected } = body.summary();
      return { accepted, rejected, hasFile: (await body.rejectedFile()) !== undefined };
    }),
  )
  .use(adviceErrors({ onError: (error) => state.stopped.push(`reported ${error}`) }))
  .listen(0, '127.0.0.1', () => console.log(`Listening on ${server.address().port}`));
server.keepAliveTimeout = 0;
