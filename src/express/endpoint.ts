import type { Contract } from '../advice/advice';
import { checkAdvices } from '../advice/chain';
import type { RequestPart } from '../base/errors';
import { checkOptions, DefinitionError, expecting, is, within } from '../base/options';
import { memo } from '../base/values';
import { NAMING } from '../decorators/naming';
import { overlay } from '../mapper/library-options';
import { BIND_OPTIONS, type Binder, binderOf } from '../mapper/read/bind';
import type { Settings } from '../mapper/settings';
import type { Writer } from '../mapper/write/run';
import { writerOf } from '../mapper/write/write';
import type { Shape } from '../plan/model';
import { shapeOf } from '../plan/plan';
import { verifyRules } from '../plan/verify';
import { ENVELOPE } from './mount';

const PARTS: readonly RequestPart[] = ['params', 'query', 'headers', 'body'];

const OPTIONS = {
  params: is.anything,
  query: is.anything,
  headers: is.anything,
  body: is.anything,
  returns: is.anything,
  status: expecting(
    'an HTTP status from 200 to 399',
    (value) => Number.isInteger(value) && (value as number) >= 200 && (value as number) < 400,
  ),
  ...BIND_OPTIONS,
  rowNaming: NAMING,
  envelope: ENVELOPE,
  use: is.list,
  openApi: expecting('an object or false', (value) => value === false || is.object.test(value)),
};

interface Compiled {
  readonly binders: readonly Binder[];
  readonly success: Writer;
  readonly failure: Writer;
}

/** A contract, checked and with its classes planned. */
export class Endpoint {
  readonly shapes: Partial<Record<RequestPart | 'returns', Shape>> = {};
  private readonly compiled = new WeakMap<Settings, Compiled>();
  private readonly inside = new WeakMap<Endpoint, Endpoint>();

  constructor(readonly contract: Contract) {
    checkOptions(contract, OPTIONS);
    checkAdvices(contract.use);
    for (const key of [...PARTS, 'returns'] as const) {
      // A key whose type is undefined, as in an import cycle, must not pass for one that was left out.
      if (!(key in contract)) continue;
      const shape = within(key, () => verifyRules(shapeOf(contract[key])));
      if (key !== 'body' && key !== 'returns' && shape.is !== 'class')
        throw new DefinitionError('give a class or { key: type }', key);
      this.shapes[key] = shape;
    }
  }

  /** Whether the contract says how a response is written. */
  get shapesOutput(): boolean {
    const { returns, view, version, transformOptions } = this.contract;
    return (returns ?? view ?? version ?? transformOptions) !== undefined;
  }

  /** How this contract writes after an outer one. It cannot lift the outer one's `returns` or options by silence. */
  within(outer: Endpoint): Endpoint {
    return memo(this.inside, outer, () => {
      const { view, version } = this.contract;
      const { returns, rowNaming } = this.shapes.returns ? this.contract : outer.contract;
      const { transformOptions } = overlay(outer.contract, this.contract);
      return new Endpoint({ view, version, rowNaming, transformOptions, ...(returns && { returns }) });
    });
  }

  /** The readers and writers under the options of the mount that a request came through. */
  under(settings: Settings): Compiled {
    return memo(this.compiled, settings, () => ({
      binders: PARTS.flatMap((part) => {
        const shape = this.shapes[part];
        return shape ? binderOf(settings, shape, part, this.contract) : [];
      }),
      success: writerOf(settings, this.shapes.returns, this.contract),
      failure: writerOf(settings, undefined, this.contract),
    }));
  }
}

/** The contract by which a response is written after these, if any of them says how. */
export function outputOf(endpoints: readonly Endpoint[]): Endpoint | undefined {
  let output: Endpoint | undefined;
  for (const endpoint of endpoints) if (endpoint.shapesOutput) output = output ? endpoint.within(output) : endpoint;
  return output;
}
