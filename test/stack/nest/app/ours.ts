import { envelopes } from 'express-advice';
import { AdviceModule } from 'express-advice/nest';
import { main } from './app.js';

void main((validatorOptions) => ({ imports: [AdviceModule.forRoot({ envelope: envelopes.nest, validatorOptions })] }));
