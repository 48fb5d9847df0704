import { expect, test } from 'vitest';
import { statusOf, tryApp } from '../support/canary/apps';
import { onBothVersions } from '../support/http';
import { seeds } from '../support/random';

onBothVersions('generated apps', ({ express }) => {
  test('answer rightly and without canaries, the same warm and cold, with sync hooks and with async', async () => {
    const statuses = new Set();
    for (const seed of seeds(200)) {
      const { plan, answers } = await tryApp(express, seed);
      const [{ status, text, reported }] = answers;
      const hint = `SEED=${seed} ${JSON.stringify(plan)} ${text}`;
      expect([status, reported], hint).toEqual([statusOf(plan), []]);
      expect(answers, hint).toEqual(Array(4).fill(answers[0]));
      expect([text.includes('<secret>'), text.includes('Kind of acme')], hint).toEqual([false, status === 200]);
      statuses.add(status);
    }
    expect(statuses).toEqual(new Set([200, 400, 403, 413]));
  });
});
