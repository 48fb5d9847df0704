import { setTimeout as sleep } from 'node:timers/promises';
import { createDictionary } from 'express-advice';
import { expect, onTestFinished, test } from 'vitest';
import { holdDeadlines, runDeadlines } from '../support/deadlines';

test('the tests beside a real Redis can hold the deadlines of a dictionary, and let them run', async () => {
  holdDeadlines();
  onTestFinished(runDeadlines);
  const source = (type) => (type === 'slow' ? sleep(30, { 1: 'One' }) : new Promise<never>(() => {}));
  const dictionary = createDictionary({ source, timeoutMs: 1, onError() {} });
  const hanging = dictionary.label('hanging', 1);
  expect([await dictionary.label('slow', 1), dictionary.stats().sourceErrors]).toEqual(['One', 0]);
  runDeadlines();
  expect(await hanging).toBeNull();
});
