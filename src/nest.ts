import { letSwaggerDeclareFields } from './decorators/swagger';

export { type AdviceAsyncOptions, AdviceModule } from './nest/module';
export { Route } from './nest/route-decorator';

letSwaggerDeclareFields();
