import { type Awaitable, andThen, rethrowing } from '../base/values';
import { Refusal } from '../messages/refusal';
import { statedSize } from './bytes';
import { Endpoint } from './endpoint';
import type { Exchange } from './exchange';
import { Intake } from './intake';
import { Mount } from './mount';
import { rolesFor } from './stack';

/** Takes the body in as far as the handler with this role can, and throws unless a later one may do better. */
export function receiveBody(exchange: Exchange, role: Mount | Endpoint): Awaitable<void> {
  exchange.intake ??= new Intake(exchange);
  const { intake, req } = exchange;

  // Looking ahead repeats Express's routing, so only requests in trouble pay for it.
  function ahead(): (Mount | Endpoint)[] {
    const roles = rolesFor(req);
    return roles.includes(role) ? roles.slice(roles.indexOf(role) + 1) : [];
  }

  function bodyBytes(): number {
    const own = exchange.mount.settings.limits.bodyBytes;
    if ((statedSize(req) ?? Number.POSITIVE_INFINITY) <= own) return own;
    return ahead().reduce(
      (limit, next) => (next instanceof Mount ? (next.options.limits?.bodyBytes ?? limit) : limit),
      own,
    );
  }

  function conclude(): void {
    const isScalar = intake.isScalar && !takesAnyJson(role);
    const refusal = intake.failure ?? (isScalar ? intake.scalarRefusal : undefined);
    if (refusal && !ahead().some((next) => mayMend(next) || (!intake.failure && takesAnyJson(next)))) throw refusal;
  }

  /** The error goes out as the route would have sent it. */
  function fail(error: unknown): never {
    if (!(error instanceof Refusal)) throw error;
    for (const next of ahead()) {
      if (next instanceof Endpoint) exchange.intended = next;
      else exchange.adopt(next);
    }
    throw exchange.audience.errorFor(error, 'body');
  }

  return rethrowing(() => andThen(intake.advance(bodyBytes), conclude), fail);
}

function mayMend(role: Mount | Endpoint): boolean {
  const { use } = role instanceof Mount ? role.options : role.contract;
  return Boolean(use?.some((advice) => advice.beforeBodyRead) || (role instanceof Mount && role.options.limits));
}

function takesAnyJson(role: Mount | Endpoint): boolean {
  return role instanceof Endpoint && role.shapes.body !== undefined;
}
