import { memo } from '../../base/values';
import { readVariantOf } from '../../mapper/read/bind';
import { Slots } from '../../mapper/read/slots';
import type { Settings } from '../../mapper/settings';
import type { Shape } from '../../plan/model';
import type { Endpoint } from '../endpoint';

const slots = new WeakMap<Endpoint, WeakMap<Settings, Slots>>();

/** Where the names of a form lead in an endpoint's body. */
export function slotsOf(endpoint: Endpoint, settings: Settings): Slots {
  return memo(
    memo(slots, endpoint, () => new WeakMap()),
    settings,
    () => new Slots(endpoint.shapes.body as Shape, settings, readVariantOf(settings, 'body', endpoint.options)),
  );
}
