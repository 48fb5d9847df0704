import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createDictionary } from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { Redis } from 'ioredis';
import { createApp } from './app';
import { connect } from './database/connect';
import { migrate } from './database/migrations';
import { labelSources } from './dictionaries/sources';

const SHUTDOWN_GRACE_MS = 5000;

async function main(): Promise<void> {
  const { DATABASE_URL, DATA_DIR, REDIS_URL, HOST, PORT } = process.env;
  const db = await connect({ url: DATABASE_URL, dataDir: DATA_DIR });
  await migrate(db);

  const redis = REDIS_URL ? new Redis(REDIS_URL, { retryStrategy: () => 200, disconnectTimeout: 0 }) : undefined;
  // The dictionary reports an outage once. The client would report every attempt to reconnect.
  redis?.on('error', () => {});
  const dictionary = createDictionary({
    ...labelSources(db),
    cache: redis && redisCache(redis, { prefix: 'order-desk:' }),
    onError: (error, { origin }) => console.warn(`The dictionary's ${origin} failed: ${String(error)}`),
  });

  const server = createApp(db, dictionary).listen(Number(PORT || 3000), HOST || '127.0.0.1');
  await once(server, 'listening');
  const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  // A terminal and npm may each send the signal.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  const { address, port, family } = server.address() as AddressInfo;
  const url = `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
  console.log(`The order desk is at ${url} and its API page at ${url}/docs`);
  console.log(`Try: curl '${url}/api/orders?size=2' -H 'X-Time-Zone: Asia/Shanghai'`);

  await stopped;
  setTimeout(() => server.closeAllConnections(), SHUTDOWN_GRACE_MS).unref();
  await new Promise((resolve) => server.close(resolve));
  await dictionary.close();
  redis?.disconnect();
  await db.close();
  console.log('Stopped.');
}

main().catch((error) => {
  console.error(`The order desk failed: ${String(error)}`);
  process.exit(1);
});
