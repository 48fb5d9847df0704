import { OUTPUT_LIMITS } from '../../base/limits';
import { Session } from '../../dictionary/session';
import type { Store } from '../../dictionary/store';
import type { CallerContext } from '../caller';
import { WriteRun } from './run';

/** The writing of a batch. It misses labels while the batch before it is loading them, and must not ask for them again. */
export class BatchRun extends WriteRun {
  constructor(caller: CallerContext) {
    super(caller, OUTPUT_LIMITS);
  }

  override findCodes(type: string, slot: number) {
    const { caller } = this;
    this.session ??= new Session(lookingAgain(caller.settings.store as Store), caller.locale, caller.scope);
    return super.findCodes(type, slot);
  }
}

/** The same store, but it loads only what has not come into memory meanwhile. */
function lookingAgain(store: Store): Store {
  const load: Store['load'] = async (address, slots) => {
    const tables = slots.map((slot) => {
      const known = store.peek(address, slot);
      return known && !known.unconfirmed && !store.isExpired(known) ? known.table : undefined;
    });
    const missing = slots.filter((_, index) => !tables[index]);
    const loaded = (await store.load(address, missing)).values();
    return tables.map((table) => table ?? loaded.next().value);
  };
  return Object.assign(Object.create(store), { load });
}
