import { createMapper } from 'express-advice';
import { expect, test } from 'vitest';

test.for([[File], [{ photo: File }], [{ photos: [Blob] }]])(
  '%o as a type is reported, with the remedy',
  async ([type]) => {
    const warnings = [];
    await createMapper({ onWarning: ({ message }) => warnings.push(message) })
      .read(null, type)
      .catch(() => {});
    expect(warnings).toContainEqual(expect.stringMatching(/as a type takes no upload.*@AsFile/));
  },
);
