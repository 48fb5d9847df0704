import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import express5 from 'express';
import { AsDate, AsLocalDate, AsLong, advice, adviceErrors, annotate, route } from 'express-advice';
import express4 from 'express4';

// Usage: npm run conformance -- FOLDER
// FOLDER/json-accept holds the y_*.json files of nst/JSONTestSuite, and FOLDER/rfc3339 holds date.json and
// date-time.json of json-schema-org/JSON-Schema-Test-Suite.

const folder = process.argv[2];

async function run(version, express) {
  let received;
  const app = express().use(advice({ unknownFields: 'keep' }));
  const fields = {
    json: { id: [AsLong()] },
    date: { value: [AsLocalDate({ strict: true })] },
    'date-time': { value: [AsDate({ strict: true })] },
  };
  for (const [name, decorators] of Object.entries(fields)) {
    app.post(
      `/${name}`,
      route({ body: annotate(class {}, decorators) }, (req) => {
        received = req.body;
        return true;
      }),
    );
  }
  const server = app.use(adviceErrors()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const post = async (path, body) =>
    (
      await fetch(`http://127.0.0.1:${server.address().port}/${path}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      })
    ).json();

  const files = readdirSync(join(folder, 'json-accept')).filter((name) => name.endsWith('.json'));
  for (const name of files) {
    const bytes = readFileSync(join(folder, 'json-accept', name));
    // The long id sends the body down the exact-number path.
    for (const id of [1n, 9007199254740993n]) {
      await post('json', Buffer.concat([Buffer.from('{"value":'), bytes, Buffer.from(`,"id":${id}}`)]));
      assert.deepEqual({ ...received }, { id, value: JSON.parse(bytes.toString()) }, name);
    }
  }
  console.log(`Express ${version}: ${files.length} JSON files read as JSON.parse reads them, on both paths`);

  for (const format of ['date', 'date-time']) {
    const cases = JSON.parse(readFileSync(join(folder, `rfc3339/${format}.json`), 'utf8'))
      .flatMap(({ tests }) => tests)
      .filter(({ data }) => typeof data === 'string');
    let leapSeconds = 0;
    for (const { data, valid } of cases) {
      const { success, message } = await post(format, JSON.stringify({ value: data }));
      if (valid && /leap second/.test(message)) leapSeconds++;
      else assert.equal(success, valid, JSON.stringify(data));
    }
    console.log(
      `Express ${version}: ${cases.length - leapSeconds} of ${cases.length} ${format} strings agree; ${leapSeconds} leap seconds are refused as such`,
    );
  }
  server.close();
}

run(4, express4).then(() => run(5, express5));
