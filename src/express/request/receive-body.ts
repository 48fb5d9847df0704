import { type Awaitable, andThen } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { Endpoint } from '../endpoint';
import type { Exchange } from '../exchange';
import { onEnteringApp, rolesIn, type Stop, stopsAround, stopsOf, untilAnswered } from '../layers';
import { Mount } from '../mount';
import type { Step } from '../step';
import { bodyError } from './body-errors';
import { statedSize } from './read-bytes';
import { isFormData } from './read-parts';
import { isFileFor } from './receive-file';
import { lacksEnctype } from './sheet-form';

type Role = Mount | Endpoint;

const isSubApp = (stop: Stop) => stop.is === 'sub-app';

/**
 * Takes the body in as far as the handler with this role can, and throws unless a later one may do better: one with a higher
 * limit, a hook that decrypts, or a contract for a body that is one value. Where we cannot see ahead, nothing is there.
 */
export function receiveBody(exchange: Exchange, step: Step, role: Role): Awaitable<void> {
  const { body, req, res } = exchange;
  const { mount } = step.config;
  // Looking ahead repeats Express's routing, so only requests in trouble pay for it.
  const lookAhead = () => untilAnswered(stopsAround(req, role)?.after ?? []);

  function bodyBytes(): number {
    const own = mount.settings.limits.bodyBytes;
    if (own >= Mount.largestBodyBytes || (statedSize(req) ?? Number.POSITIVE_INFINITY) <= own) return own;
    const ahead = lookAhead();
    if (ahead.some(isSubApp)) return Mount.largestBodyBytes;
    return Math.max(
      own,
      ...rolesIn(ahead).map((next) =>
        next instanceof Mount && next.options.limits?.bodyBytes ? next.settings.limits.bodyBytes : 0,
      ),
    );
  }

  const readsItself = (next: Endpoint) => isFileFor(next, req) || (next.takesFiles && isFormData(req));
  const isForFormat = () => rolesIn(lookAhead()).some((next) => next instanceof Endpoint && readsItself(next));

  return andThen(body.advance(step, bodyBytes, isForFormat), () => {
    const { problem } = body;
    if (!problem && !res.headersSent && role instanceof Endpoint && lacksEnctype(role, step))
      throw step.caller.errorFor(new Refusal('file.enctype', {}, 415), 'body');
    if (!problem || res.headersSent) return;
    const takesAnyJson = (next: object) =>
      next instanceof Endpoint ? next.shapes.body !== undefined : next instanceof Mount && next.parser.strict === false;
    const mayMend = (next: object) =>
      problem.remedy !== 'none' && (hasHookOrLimits(next) || (problem.remedy === 'contract' && takesAnyJson(next)));
    if (problem.remedy === 'contract' && (takesAnyJson(role) || takesAnyJson(mount))) return;

    let ahead = lookAhead();
    const refuseUnlessMended = () => {
      if (ahead.some(isSubApp) || rolesIn(ahead).some(mayMend)) return;
      exchange.foresee(rolesIn(ahead));
      throw bodyError(problem.refusal, body.bytes, exchange.now().caller);
    };
    refuseUnlessMended();
    body.hold(
      onEnteringApp(req, res, () => {
        ahead = untilAnswered([...stopsOf(req), ...ahead.slice(ahead.findIndex(isSubApp) + 1)]);
        refuseUnlessMended();
      }),
    );
  });
}

function hasHookOrLimits(role: object): boolean {
  const use = role instanceof Mount ? role.options.use : role instanceof Endpoint ? role.contract.use : undefined;
  return Boolean(use?.some((advice) => advice.beforeBodyRead) || (role instanceof Mount && role.options.limits));
}
