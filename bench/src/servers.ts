import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express, { type Express } from 'express';
import { advice, adviceErrors, route } from '../../dist';
import { Account, makeAccounts } from './accounts';
import { dictionary, Order, useOtherClasses } from './contenders/advice';
import { documentsOf } from './in-process';
import { MAIN, makeOrders } from './workload';

// Each server runs in a process of its own, named by the first argument, and tells its parent its port.

const wrap = (data: unknown) => ({ success: true, code: 200, message: 'OK', data });

function withSmallRoutes(app: Express, send: (data: unknown) => unknown): Express {
  app.get('/small', (_req, res) => res.json(send({ id: 7, name: 'Desk lamp', tags: ['a', 'b'] })));
  return app;
}

const SERVERS: Record<string, () => Server | Promise<Server>> = {
  bare() {
    const app = withSmallRoutes(express().use(express.json()), wrap);
    const document = wrap(documentsOf(MAIN).document);
    app.get('/orders', (_req, res) => res.json(document));
    const accounts = wrap(JSON.parse(JSON.stringify(makeAccounts(100))));
    app.get('/accounts', (_req, res) => res.json(accounts));
    app.post(['/orders', '/accounts'], (req, res) => res.json(wrap(req.body.length)));
    return app.listen(0, '127.0.0.1');
  },

  async advice() {
    await useOtherClasses(50);
    const app = withSmallRoutes(express().use(advice({ dictionary, timeZone: MAIN.zone })), (data) => data);
    const orders = makeOrders(MAIN);
    app.get(
      '/orders',
      route({ returns: [Order] }, () => orders),
    );
    app.post(
      '/orders',
      route({ body: [Order] }, (req) => req.body.length),
    );
    const accounts = makeAccounts(100);
    const inUtc = advice({ timeZone: 'UTC' });
    app.get(
      '/accounts',
      inUtc,
      route({ returns: [Account] }, () => accounts),
    );
    app.post(
      '/accounts',
      inUtc,
      route({ body: [Account] }, (req) => req.body.length),
    );
    return app.use(adviceErrors()).listen(0, '127.0.0.1');
  },
};

async function main(): Promise<void> {
  const server = (await SERVERS[process.argv[2] as string]?.()) as Server;
  if (!server.listening) await new Promise((resolve) => server.once('listening', resolve));
  process.on('disconnect', () => process.exit());
  process.send?.((server.address() as AddressInfo).port);
}

void main();
