import { STATUS_CODES } from 'node:http';
import type { Issue } from '../base/errors';
import type { JsonSchema } from '../kinds/kind';
import type { Envelope, Outcome } from './advice';

/** An error as NestJS words it. Like its `ValidationPipe`, it lists the problems of fields. */
export function nestErrorOf(
  failure: Pick<Outcome, 'status' | 'code' | 'message' | 'errors'>,
  locale: string,
  lines?: readonly string[],
): object {
  const { status, code, message, errors } = failure;
  const isOfFields = errors?.some((issue) => issue.path !== '' || issue.row !== undefined);
  return {
    message: lines ?? (isOfFields ? errors?.map((issue) => lineOf(issue, locale)) : message),
    error: STATUS_CODES[status] ?? 'Error',
    statusCode: status,
    ...(code !== status && { errorCode: code }),
  };
}

/** class-validator names a field by its own key, so NestJS puts the way to its object in front: `items.0.qty must be…`. */
export function lineOf(
  { path, code, message, row }: Issue,
  locale: string,
  steps: readonly (string | number)[] = path.match(/[^.[\]]+/g) ?? [],
): string {
  if (row !== undefined) return message;
  const way = steps
    .slice(0, -1)
    .map((step) => `${step}.`)
    .join('');
  if (code === 'unknownField' && /^en\b/i.test(locale)) return `${way}property ${steps.at(-1)} should not exist`;
  return message.includes(path) || message.includes(' › ') ? message : way + message;
}

const TEXT: JsonSchema = { type: 'string' };

const ERROR: JsonSchema = {
  type: 'object',
  properties: {
    message: { anyOf: [TEXT, { type: 'array', items: TEXT }] },
    error: TEXT,
    statusCode: { type: 'integer' },
    errorCode: { anyOf: [TEXT, { type: 'number' }] },
  },
  required: ['message', 'statusCode'],
};

export const nestEnvelope: Envelope = (outcome, context) =>
  outcome.success || outcome.data !== null ? outcome.data : nestErrorOf(outcome, context.locale);

nestEnvelope.schema = ({ success, data }) => {
  if (success) return data;
  const withData = [data.anyOf ?? data].flat().filter((schema) => (schema as JsonSchema).type !== 'null');
  return withData.length > 0 ? { anyOf: [ERROR, ...withData] } : ERROR;
};
