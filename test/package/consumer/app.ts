import type { AddressInfo } from 'node:net';
import { Exclude } from 'class-transformer';
import { IsString } from 'class-validator';
import express from 'express';
import { AsDecimal, AsLong, advice, adviceErrors, createDictionary, Dict, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { redisCache } from 'express-advice/redis';

class Order {
  @AsLong() id!: bigint;
  @AsDecimal({ scale: 2, shape: 'number' }) total!: string;
  @Dict('country') @IsString() country!: string;
  @Exclude() secret = 'hidden';
}

const app = express();
app.use(advice({ dictionary: createDictionary({ source: async () => ({ DE: 'Germany' }) }), envelope: false }));
app.post(
  '/',
  route({ body: Order }, (req) => req.body),
);
app.use(adviceErrors());

const server = app.listen(0, '127.0.0.1', async () => {
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"id":9007199254740993,"total":25.5,"country":"DE"}',
  });
  console.log(
    await response.text(),
    openApi(app, { info: { title: 'Orders', version: '1' } }).openapi,
    typeof redisCache,
  );
  server.close();
});
