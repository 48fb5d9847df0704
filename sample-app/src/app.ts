import { dirname, join } from 'node:path';
import express, { type Express } from 'express';
import { advice, adviceErrors, type Dictionary } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { photoRoutes } from './customers/photos';
import { customerRoutes } from './customers/routes';
import type { Database } from './database/connect';
import { dictionaryRoutes } from './dictionaries/routes';
import { LOCALES, messages } from './messages';
import { orderRoutes } from './orders/routes';
import { requestId } from './request-id';

export function createApp(db: Database, dictionary: Dictionary): Express {
  const app = express();
  app.disable('x-powered-by');
  app.use(requestId);
  app.use(
    advice({
      dictionary,
      locales: LOCALES,
      messages,
      timeZone: (req) => req.get('X-Time-Zone'),
      vary: 'X-Time-Zone',
      skip: (req) => req.path === '/openapi.json' || req.path === '/health',
    }),
  );

  app.use('/api/customers', customerRoutes(db, dictionary), photoRoutes(db));
  app.use('/api/orders', orderRoutes(db));
  app.use('/api/dictionaries', dictionaryRoutes(db, dictionary));

  const document = openApi(app, {
    info: {
      title: 'Order desk',
      version: '1.0.0',
      description: 'Send `Accept-Language` and `X-Time-Zone` with any request.',
    },
  });
  app.get('/openapi.json', (_req, res) => res.json(document));
  app.get('/health', async (_req, res) => {
    await db.query('SELECT 1');
    res.json({ status: 'up', dictionary: dictionary.stats() });
  });

  app.use(express.static(join(__dirname, '../public'), { extensions: ['html'] }));
  app.use('/swagger-ui', express.static(dirname(require.resolve('swagger-ui-dist/package.json')), { index: false }));
  app.use(adviceErrors());
  return app;
}
