import { route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

onBothVersions('Vary', ({ serve }) => {
  test.for([
    ['data', () => 1],
    ['bytes', () => Buffer.from('a')],
    ['a stream', () => new Blob(['a'])],
    ['an error', () => Promise.reject(new Error('No'))],
  ])('with a view function, %s has the headers of vary in Vary', async ([, handler]) => {
    const { get } = await serve({ vary: 'X-Role' }, (app) =>
      app
        .get('/asked', route({ view: (req) => req.get('x-role') }, handler))
        .get('/fixed', route({ view: 'a' }, handler)),
    );
    expect([(await get('/asked')).headers.vary, (await get('/fixed')).headers.vary]).toEqual(['X-Role', undefined]);
  });
});
