import { start } from './processes';

/**
 * The sample as a process of its own, on a free port, and by default with a new database in memory. Its dictionary waits
 * for slow answers, unless `hasDeadlines`.
 */
export async function startSample(env = {}, root = '.', { hasDeadlines = false } = {}) {
  const patience = hasDeadlines ? [] : ['--import', './test/support/patient.ts'];
  const sample = await start(
    process.execPath,
    ['--import', 'tsx', ...patience, `${root}/sample-app/src/main.ts`],
    /Try: curl '(http:\/\/127\.0\.0\.1:(\d+))/,
    {
      env: { ...process.env, PORT: '0', HOST: '', DATABASE_URL: '', REDIS_URL: '', DATA_DIR: 'memory', ...env },
    },
  );
  return { ...sample, url: sample.match[1], port: Number(sample.match[2]) };
}

export const NEW_ORDER = {
  customerId: '1422492702905954301',
  country: 'DE',
  currency: 'EUR',
  dueAt: '2024-03-05 18:00:00',
  items: [{ product: 'Desk lamp', qty: 2, price: '12.75' }],
};

export function putPhoto({ url }, id, content) {
  const body = new FormData();
  body.set('photo', new File([content], 'Müller.png', { type: 'image/png' }));
  return fetch(`${url}/api/customers/${id}/photo`, { method: 'PUT', body });
}
