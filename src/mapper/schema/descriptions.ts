import { given } from '../../base/options';
import type { DescribeOptions } from '../../decorators/describe';
import type { JsonSchema } from '../../kinds/kind';
import type { CallerContext } from '../caller';

/** A schema with what `@Describe` says, in the caller's language. The format of a list is that of its items. */
export function describing(schema: JsonSchema, options: DescribeOptions, caller: CallerContext): JsonSchema {
  const { title, description, example, deprecated, format } = options;
  const worded = (text: string | undefined) => text && (caller.custom(text) ?? text);
  return {
    ...schema,
    ...(format && (schema.items ? { items: { ...(schema.items as JsonSchema), format } } : { format })),
    ...given({
      title: worded(title),
      description: worded(description),
      examples: example === undefined ? undefined : [example],
      deprecated: deprecated || undefined,
    }),
  };
}
