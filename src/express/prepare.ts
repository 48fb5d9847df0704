import { type Awaitable, andThen } from '../base/values';
import { Refusal } from '../messages/refusal';
import type { Endpoint } from './endpoint';
import type { Exchange } from './exchange';
import { receiveBody } from './request/receive-body';
import { isFileFor, receiveFile } from './request/receive-file';
import { receiveUpload } from './request/receive-upload';
import { responseFormatOf } from './response/negotiation';
import { describeOnFlush } from './response/send';

/** All that a contract does before its handler: it takes the body in, and binds the parts. `viewed` is it in this caller's view. */
export function prepare(exchange: Exchange, endpoint: Endpoint, viewed: Endpoint): Awaitable<unknown> {
  const { body, parts, res } = exchange;
  const step = exchange.now();
  // Both may throw, which must happen before the handler has acted.
  const { binders } = viewed.under(step.caller.settings);
  step.caller.checkZone();
  const format = responseFormatOf(exchange.req, endpoint.responseFormats);
  if (format instanceof Refusal) throw step.caller.errorFor(format, 'query');
  if (format?.startsEarly) describeOnFlush(step, format);
  const readsBody = !step.config.isSkipped || endpoint.contract.use?.some((advice) => advice.beforeBodyRead);
  const needsBody = endpoint.shapes.body !== undefined || (readsBody && body.isExpected);
  const receive = () => {
    if (isFileFor(viewed, exchange.req)) return receiveFile(exchange, step, viewed);
    return viewed.takesFiles ? receiveUpload(exchange, step, endpoint, viewed) : receiveBody(exchange, step, endpoint);
  };
  return andThen(needsBody ? receive() : undefined, () =>
    // A hook may have supplied the tenant.
    binders.length === 0 || res.headersSent ? undefined : parts.bind(binders, needsBody ? exchange.now() : step),
  );
}
