import type { JsonSchema } from '../../kinds/kind';
import { layoutOf } from '../../plan/layout';
import type { Shape } from '../../plan/model';
import { CallerContext, sourceOf } from '../caller';
import { spellingsOf } from '../read/keys';
import type { ReadVariant } from '../read/readers';
import type { Settings } from '../settings';
import { BoundSchemas } from './bound';
import type { Components } from './components';
import { type Property, Schemas } from './schemas';
import { standalone } from './standalone';

type Describe = (options: { readonly target: string }) => JsonSchema;

/** The `jsonSchema` of a Standard JSON Schema. */
export function describerOf(
  shape: Shape,
  variant: ReadVariant,
  fromText: boolean,
  settings: Settings,
  components: Components,
): { input: Describe; output: Describe } {
  const { part, ...anyPart } = variant;
  const sent = new Schemas(components, settings, { ...anyPart, direction: 'input', fromText });
  const bound = new BoundSchemas(components, new CallerContext(settings, sourceOf({})), variant);
  const ofSent = () =>
    part === 'headers' && shape.is === 'class'
      ? ofHeaders(sent.propertiesOf(layoutOf(shape.plan, variant)))
      : sent.of(shape);
  return {
    input: ({ target }) => standalone(ofSent(), components, target),
    output: ({ target }) => standalone(bound.of(shape), components, target),
  };
}

/** Hosts give the names of headers in lower case, and `requestId` is sent as `request-id`. */
function ofHeaders(headers: readonly Property[]): JsonSchema {
  const nameOf = ({ member }: Property) => spellingsOf(member, 'headers').at(member.field.expose?.name ? 0 : -1);
  return {
    type: 'object',
    properties: Object.fromEntries(headers.map((header) => [nameOf(header), header.schema])),
    required: headers.filter(({ required }) => required).map(nameOf),
  };
}
