import type { Endpoint } from '../../express/endpoint';
import type { Mount } from '../../express/mount';
import { Operation } from '../../openapi/operation';
import type { Found } from '../../openapi/routes';
import type { Handler } from '../handler';
import type { Models } from './models';
import { SwaggerSchemas } from './schemas';

/** A handler at one method and path of the document, and the means to describe it as a `route()` is described. */
export class Subject {
  constructor(
    readonly handler: Handler,
    private readonly verb: string,
    private readonly path: string,
    readonly mount: Mount,
    readonly models: Models,
  ) {}

  found(endpoints: readonly Endpoint[]): Found {
    return { method: this.verb, path: this.path, template: this.path, mount: this.mount, endpoints };
  }

  operation(endpoints: readonly Endpoint[]): Operation {
    return new Operation(this.found(endpoints), this.mount, this.models, SwaggerSchemas);
  }

  input(fromText: boolean): SwaggerSchemas {
    return this.operation([]).schemas(this.handler.endpoint.contract, 'input', fromText) as SwaggerSchemas;
  }

  output({ contract }: Endpoint): SwaggerSchemas {
    return this.operation([]).schemas(contract, 'output', false) as SwaggerSchemas;
  }
}
