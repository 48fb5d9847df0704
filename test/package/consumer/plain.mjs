import { createRequire } from 'node:module';
import { AsLong, annotate } from 'express-advice';

// Decorated through import, and read through require.
const { createMapper } = createRequire(import.meta.url)('express-advice');
const Order = annotate(class {}, { id: [AsLong()] });

console.log(await createMapper().stringify(await createMapper().parse('{"id":9007199254740993}', Order)));
