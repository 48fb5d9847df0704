import { letSwaggerDeclareFields } from './decorators/swagger';

export { type AdviceAsyncOptions, AdviceModule } from './nest/module';
export { completeOpenApi } from './nest/openapi/document';
export { Route } from './nest/route-decorator';

letSwaggerDeclareFields();
