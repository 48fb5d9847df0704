import { createDictionary } from 'express-advice';
import { onTestFinished } from 'vitest';
import { until } from './processes';

/** Two dictionaries that share a source and, through `connect`, a cache, as two instances of an app do. */
export async function startFleet(connect, options = {}) {
  const source = { label: 'Old', loads: 0, faults: [], pause: undefined };
  async function load(make) {
    const { label, pause } = source;
    source.loads++;
    await pause;
    return make(label);
  }
  const instances = [];
  for (let count = 0; count < 2; count++) {
    const { cache, close } = await connect();
    const dictionary = createDictionary({
      source: (type, { locale, scope }) => load((label) => ({ 1: label, who: JSON.stringify([type, scope, locale]) })),
      lookups: {
        customer: (codes) =>
          load((label) => codes.filter((code) => code !== 'gone').map((code) => ({ code, label: `${label} ${code}` }))),
      },
      cache,
      timeoutMs: 20_000,
      onError: (error, fault) => source.faults.push({ ...fault, error }),
      ...options,
    });
    onTestFinished(() => dictionary.close().then(close));
    instances.push(dictionary);
  }
  const connected = () => until(() => instances.every((dictionary) => dictionary.stats().cache === 'up'));
  await connected();
  return { a: instances[0], b: instances[1], source, connected };
}
