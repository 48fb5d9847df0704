import { Expose, Transform } from 'class-transformer';
import { annotate } from 'express-advice';
import { expect, test } from 'vitest';
import { make, writing } from '../support/warned';

const redact = Transform(({ value }) => `**${value.slice(-2)}`, { toPlainOnly: true });
const Card = annotate(class Card {}, { number: [redact] });
const card = make(Card, { number: '4242' });

test("an entity's transform that a declared class passes over is reported", async () => {
  const { warnings } = await writing(card, { type: annotate(class Shown {}, { number: [Expose()] }) });
  expect(warnings).toEqual([expect.stringMatching(/^Shown.number is sent without the @Transform that Card has/)]);
});

test('with the remedy, or as its own class, it is not', async () => {
  for (const type of [annotate(class {}, { number: [redact] }), Card, class extends Card {}])
    expect(await writing(card, { type })).toEqual({ json: { number: '**42' }, warnings: [] });
});
