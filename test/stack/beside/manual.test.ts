import { expect, test } from 'vitest';
import { listen } from '../../support/http';
import { expectExchanges } from '../../support/manual';
import { loadExamples } from '../examples';

test('the recipe for routing-controllers gives what it says, and refuses bad input', async () => {
  const names = await loadExamples('docs/beside.md');
  await expectExchanges('docs/beside.md', names);
  expect((await (await listen(names.app)).post('/contacts', { id: 'x' })).issues).toEqual(['id long']);
});
