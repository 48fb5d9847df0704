import type { RouteContract } from '../advice/advice';
import { checkAdvices } from '../advice/chain';
import { checkOptions, DefinitionError, type Expectation, either, expecting, is } from '../base/options';
import { isBodiless, statusFrom } from '../base/statuses';
import { NAMING } from '../decorators/naming';
import { FORMATS } from '../formats/format';
import { BIND_OPTIONS } from '../mapper/read/bind';
import { NAMES } from '../mapper/variant';
import { ENVELOPE, INVALID_STATUS } from './mount';

const OPTIONS: Record<keyof RouteContract, Expectation> = {
  params: is.anything,
  query: is.anything,
  headers: is.anything,
  cookies: is.anything,
  body: is.anything,
  returns: is.anything,
  status: statusFrom(200, 399),
  responses: expecting('an object such as { 404: null }', is.object.test),
  invalidStatus: INVALID_STATUS,
  ...BIND_OPTIONS,
  view: either(NAMES, is.function),
  rowNaming: NAMING,
  envelope: ENVELOPE,
  formats: FORMATS,
  use: is.list,
  openApi: expecting('an object or false', (value) => value === false || is.object.test(value)),
};

/** Checks a contract's options. The type of its own status, if `responses` has it, becomes its `returns`. */
export function checkContract(contract: RouteContract): RouteContract {
  checkOptions(contract, OPTIONS);
  checkAdvices(contract.use);
  const { responses = {}, status = 200 } = contract;
  for (const [key, type] of Object.entries(responses)) {
    if (!/^[2-5]\d\d$/.test(key)) throw new DefinitionError(`"${key}" is no HTTP status from 200 to 599`, 'responses');
    if (type !== null && isBodiless(Number(key)))
      throw new DefinitionError(`${key} has no body; write ${key}: null`, 'responses');
  }
  if (!(status in responses)) return contract;

  const { [status]: type, ...others } = responses;
  if ('returns' in contract && contract.returns !== type)
    throw new DefinitionError(`returns describes ${status} already; leave out one of the two`, 'responses');
  return type === null ? contract : ({ ...contract, returns: type, responses: others } as RouteContract);
}
