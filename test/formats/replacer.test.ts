import { AsDate, AsDecimal, AsInt, AsString, ndjson, route, sse } from 'express-advice';
import { csv, xlsx } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { cellsOf } from '../support/sheets';

class Key {
  @AsInt() id;
  @AsString() token;
  @AsDecimal({ scale: 2, shape: 'number' }) price;
  @AsDecimal({ scale: 2 }) cost;
  @AsDate() at;
}
const KEY = { id: 1, token: 'secret', price: 2.5, cost: 1, at: new Date(0) };
const formats = [ndjson(), csv(), xlsx({ default: true }), sse()];

onBothVersions('json replacer', ({ serve }) => {
  const start = (contract = {}, handler = (_req, _res): unknown => [KEY]) =>
    serve({}, (app) => app.all('/', route({ returns: [Key], formats, ...contract }, handler)));

  test("the app's json replacer holds in every format", async () => {
    const { app, get } = await start();
    app.set('json replacer', (key, value) =>
      key === 'token' ? undefined : key === 'cost' || key === 'at' ? 'n/a' : value,
    );
    const line = '{"id":1,"price":2.50,"cost":"n/a","at":"n/a"}';
    expect([
      (await get('/?format=ndjson')).text,
      (await get('/?format=sse')).text,
      (await get('/?format=csv')).text.split('\r\n')[1],
      Array.from(cellsOf((await get('/')).bytes)[1] as unknown[]),
    ]).toEqual([`${line}\n`, `data: ${line}\n\n`, '1,,2.50,n/a,n/a', ['1', undefined, '2.50', 'n/a', 'n/a']]);

    app.set('json replacer', ['data', 'id']);
    expect([(await get('/?format=json')).text, (await get('/?format=ndjson')).text]).toEqual([
      '{"data":[{"id":1}]}',
      '{"id":1}\n',
    ]);
  });

  test('a json replacer reaches into rows, and runs once on each value', async () => {
    const { app, get } = await start({ returns: [{ id: Number, keys: [Key] }] }, () => [{ id: 1, keys: [KEY] }]);
    app.set('json replacer', (key, value) => (key === 'token' ? undefined : key === 'id' ? value + 1 : value));
    const [row] = (await get('/?format=json')).data;
    expect([row.id, row.keys[0].token, JSON.parse((await get('/?format=ndjson')).text)]).toEqual([2, undefined, row]);
  });
});
