import { STATUS_CODES } from 'node:http';
import type { Advice, Envelope, Outcome } from '../../advice/advice';
import { type Link, linksOf, runChain } from '../../advice/chain';
import { envelopes, errorsOnly } from '../../advice/envelopes';
import { Reply, type ReplyOptions } from '../../advice/reply';
import type { Issue } from '../../base/errors';
import { andThen, isBytes, isPromise } from '../../base/values';
import { isSource, type Source } from '../../formats/batches';
import { occasions } from '../../formats/format';
import { isListLike } from '../../mapper/write/holders';
import { writeTree } from '../../mapper/write/write';
import { isPage, type Shape } from '../../plan/model';
import type { Step } from '../step';
import { ResponseLock } from './lock';
import { Rows } from './rows';

/** What an error response says. */
export interface Failure {
  readonly code: number | string;
  readonly message: string;
  readonly errors: Issue[] | undefined;
}

/** All that is decided when `res.json` is called. */
export interface Decision {
  readonly step: Step;
  readonly status: number;
  readonly advices: readonly Advice[];
  readonly envelope: Envelope | false;
  readonly failure: Failure | undefined;
}

export type Stage = 'hooks' | 'write' | 'envelope' | 'send';

/** Where a response ends, unless a hook answers for itself. */
export interface Ending {
  /** With `isRaw`, a hook has made text or bytes of the document. */
  send(document: unknown, isRaw: boolean): void;
  fail(error: unknown, stage: Stage): void;
}

/** One attempt to send a value: `beforeBodyWrite`, writing, the envelope and `beforeSend`, as one chain. */
export function respond(decision: Decision, value: unknown, ending: Ending): void {
  const { step, advices, failure } = decision;
  const { res, config, audience } = step;
  const hold = new ResponseLock(res);
  let instructions: ReplyOptions & { bare?: true } = {};
  let stage: Stage = 'hooks';
  let isRaw = false;
  let isBare = false;

  /** Hooks see the data; what `reply` and `withoutEnvelope` say is kept aside. */
  function open(given: unknown): unknown {
    if (!(given instanceof Reply)) return given;
    const data = open(given.data);
    instructions = { ...instructions, ...given.options };
    return data ?? null;
  }
  const given = open(value);
  const { output } = config;
  const list = output?.shapes.returns?.is === 'list' ? output.shapes.returns : undefined;
  const { format } = step;
  // Made now, so that the source is closed even if it is never read.
  let rows = list && isSource(given) ? new Rows(given, res, audience) : undefined;

  function write(data: unknown): unknown {
    // No writer is needed for this, and the error at hand may be that the contract's cannot be built.
    if (data === null || data === undefined) return null;
    if (format && isPromise(data) && res.statusCode < 400) return data.then(write);
    const writers = output?.under(audience.settings);
    // Only a hook can have changed the status. Unless it has replaced the data too, that is still the handler's row.
    const isSuccess = res.statusCode < 400 || (decision.status < 400 && data === given);
    const writer = writers?.[isSuccess ? 'success' : 'failure'] ?? config.mount.writer;
    const isStreamed = list && isSuccess && (isSource(data) || (format && res.statusCode < 400 && isListLike(data)));
    if (!isStreamed) return writeTree(writer, data, audience);
    if (rows?.source !== data) rows = new Rows(data as Source, res, audience);
    return rows.start(writer).then(() => rows);
  }

  const wrap: Link = (data, context) => {
    // A format has no envelope, but its rows are shown to `beforeSend` in the usual one.
    const envelope =
      rows && format && decision.envelope ? envelopes.status : decision.envelope || (failure && errorsOnly);
    isBare = instructions.bare || !envelope;
    if (!envelope || isBare) return data;
    const status = res.statusCode;
    const outcome: Outcome = {
      success: status < 400,
      status,
      code: failure?.code ?? instructions.code ?? status,
      message: failure?.message ?? audience.sentence(instructions.message ?? STATUS_CODES[status] ?? String(status)),
      data,
      errors: failure?.errors,
    };
    if (status < 400 && data !== null && isPage(output?.shapes.returns)) outcome.isPage = true;
    return envelope(outcome, context) ?? null;
  };

  function notingRaw(result: unknown): unknown {
    if (result !== undefined) isRaw = typeof result === 'string' || isBytes(result);
    if (result !== undefined && rows && format && !isRaw)
      audience.warn(`What a beforeSend hook adds to the envelope is not in a ${format.name} response, which has none`);
    return result;
  }

  const at =
    (name: Stage, link: Link): Link =>
    (data, context) => {
      stage = name;
      return hold.isAnswered ? undefined : link(data, context);
    };
  const hooks = (hook: 'beforeBodyWrite' | 'beforeSend', after: (result: unknown) => unknown) =>
    linksOf(advices, hook).map((link) => at('hooks', (data, context) => andThen(link(data, context), after)));

  function finish({ value: document }: { value: unknown }): void {
    stage = 'send';
    const { isAnswered } = hold;
    hold.release();
    // As in Express, nothing is no body.
    if (!isAnswered) ending.send(isBare && value === undefined && document === null ? undefined : document, isRaw);
  }

  function fail(error: unknown): void {
    hold.release();
    ending.fail(error, stage);
  }

  try {
    const last = [at('envelope', wrap), ...(advices.length > 0 ? hooks('beforeSend', notingRaw) : [])];
    const conclude: Link = (data, context) => {
      const finished = (written: unknown) => {
        isRaw = false;
        return andThen(runChain(last, written, context), (result) => result.value);
      };
      if (!(data instanceof Rows) || hold.isAnswered) return finished(data);
      occasions.set(context, { shape: list?.item as Shape, options: output?.options ?? {}, audience });
      const ready = () => {
        stage = 'write';
        return !hold.isAnswered;
      };
      return data.conclude(res.statusCode < 400 ? format : undefined, context, finished, ready);
    };
    const links = [
      ...(failure || advices.length === 0 ? [] : hooks('beforeBodyWrite', open)),
      at('write', write),
      conclude,
    ];
    // The default envelope never looks at its context.
    const needsRes =
      advices.length > 0 || rows || format || (decision.envelope && decision.envelope !== envelopes.status);
    const result = runChain(links, given, step.context(needsRes ? hold.forChain : res));
    if (!(result instanceof Promise)) finish(result);
    else {
      if (!hold.isAnswered) hold.lock();
      result.then(finish).catch(fail);
    }
  } catch (error) {
    fail(error);
  }
}
