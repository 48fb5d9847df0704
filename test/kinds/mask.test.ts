import { AsString, annotate, createMapper, Mask, PartialType, route } from 'express-advice';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { codesOf } from '../support/mapping';

onBothVersions('a masked value that is sent back', ({ serve }) => {
  test('is left out of a PATCH, though the kept text has the mask character', async () => {
    const Buyer = annotate(class {}, { email: [AsString(), Mask({ email: true, char: 'x' })] });
    const { get, send } = await serve({}, (app) => {
      app.get(
        '/',
        route({ returns: Buyer }, () => ({ email: 'buyer@example.com' })),
      );
      app.patch(
        '/',
        route({ body: PartialType(Buyer) }, (req) => req.body.email ?? 'absent'),
      );
    });
    const patch = async (body) => (await send('PATCH', '/', body)).data;
    const { data: shown } = await get('/');
    expect([shown.email, await patch(shown), await patch({ email: 'max@example.com' })]).toEqual([
      'bxxxx@example.com',
      'absent',
      'max@example.com',
    ]);
  });
});

test('whatever a mask writes is known when it comes back', async () => {
  const mapper = createMapper();
  const masks = fc.record({
    first: fc.nat(3),
    last: fc.nat(3),
    email: fc.boolean(),
    char: fc.constantFrom('*', 'x', '0', '😀', '**', 'xo', '.'),
  });
  const part = fc.string({ unit: fc.constantFrom(...'abx0*.😀'), minLength: 1, maxLength: 8 });
  const texts = fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('@'));
  await fc.assert(
    fc.asyncProperty(masks, texts, async (options, value) => {
      const type = annotate(class {}, { value: [AsString(), Mask(options)] });
      const shown = await mapper.write({ value }, { type });
      expect({ ...(await mapper.read(shown, PartialType(type))) }).toEqual({});
      expect(await codesOf(mapper.read(shown, type))).toEqual(['value masked']);
    }),
    { numRuns: 300, seed: 1 },
  );
});
