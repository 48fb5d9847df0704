import { Reply } from '../../advice/reply';
import { isStream } from '../../base/streams';
import { type Awaitable, andThen, isPromise } from '../../base/values';
import { isListLike } from '../../mapper/write/holders';
import type { Writer } from '../../mapper/write/run';
import { openWriterOf, writeTree } from '../../mapper/write/write';
import { withdrawCaching } from './caching';
import { NO_DOWNLOAD } from './download';
import { ownUnsent } from './owner';
import { dropData, givesRows, type PendingResponse, type ResponseBody, type Stage } from './pending-response';
import { streamedBodyOf } from './streamed-body';

/** Where a response ends, unless another takes its place. */
export interface Ending {
  send(body: ResponseBody): void;
  fail(error: unknown, stage: Stage): void;
}

/** Takes a value through `beforeBodyWrite`, writing, the envelope and `beforeSend`. It waits only if one of them does. */
export function respond(response: PendingResponse, ending: Ending): void {
  const { lock, given, step } = response;

  function send(body: ResponseBody | undefined): void {
    const { isReplaced } = response;
    lock.release();
    response.stage = 'send';
    if (body && !isReplaced) ending.send(body);
    else ownUnsent(given, step);
  }

  function fail(error: unknown): void {
    lock.release();
    ownUnsent(given, step);
    if (response.isCancelled) return;
    if (response.stage === 'write') response.undoHeaders();
    if (givesRows(given, step)) withdrawCaching(step.res, error);
    ending.fail(error, response.stage);
  }

  try {
    if (givesRows(given, step)) response.expectRows();
    const body = andThen(response.adviseData(), ({ value }) => bodyOf(value, response));
    if (body instanceof Promise) {
      if (!response.isCancelled) lock.lock();
      body.then(send).catch(fail);
    } else send(body as ResponseBody | undefined);
  } catch (error) {
    fail(error);
  }
}

/** The first half of a response, for data that is neither rows nor bytes: the hooks and the writing. */
export function writtenReplyOf(response: PendingResponse, writer: Writer | undefined): Awaitable<Reply | undefined> {
  const { step } = response;
  return andThen(response.adviseData(), ({ value }) => {
    if (response.isReplaced) return undefined;
    response.stage = 'write';
    const declared = response.declaredFor(value);
    if (declared === null) dropData(value, step);
    const isTyped = declared || response.output?.shapes.returns;
    const tree =
      declared === null ? null : writeTree((!isTyped && writer) || response.writerFor(value), value, step.caller);
    // The status has been set, and an interceptor may yet change it.
    const instructions = { ...response.instructions, status: undefined };
    return andThen(tree, (data) => new Reply(value === undefined ? undefined : data, instructions));
  });
}

function bodyOf(data: unknown, response: PendingResponse): Awaitable<ResponseBody | undefined> {
  if (response.isReplaced) return undefined;
  response.stage = 'write';
  const { output, format, step, written } = response;
  if (written === 'all') return response.finish(data);
  if (written) {
    const writer = openWriterOf(step.caller.settings, undefined, step.config.output?.options);
    return andThen(writeTree(writer, data, step.caller), (tree) => response.finish(tree));
  }
  const declared = response.declaredFor(data);
  if (declared === null) {
    dropData(data, step);
    return response.finish(null);
  }
  if ((declared ?? output)?.isDownload && step.res.statusCode < 400) throw new TypeError(NO_DOWNLOAD);
  // No writer is needed for this, and the error at hand may be that the contract's cannot be built.
  if (data === null || data === undefined) return response.finish(null);

  if (output?.rowShape && (declared ?? output) === output && response.isSuccess(data)) {
    const isOk = step.res.statusCode < 400;
    if (isOk && isPromise(data)) return data.then((rows) => bodyOf(rows, response));
    if (isStream(data, true) || (isOk && format && isListLike(data))) return streamedBodyOf(data, response);
  }
  return andThen(writeTree(response.writerFor(data), data, step.caller), (written) => response.finish(written));
}
