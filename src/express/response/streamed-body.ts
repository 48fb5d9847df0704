import { setImmediate as nextTurn } from 'node:timers/promises';
import { isStream, type Stream } from '../../base/streams';
import { type Format, formatDetails } from '../../formats/format';
import { replaceIn } from '../../json/replace';
import type { Writer } from '../../mapper/write/run';
import type { Shape } from '../../plan/model';
import type { EarlyEnd } from './early-end';
import { jsonFormat, replacerOf, stringifierOf } from './json-settings';
import { own } from './owner';
import type { PendingResponse, ResponseBody } from './pending-response';
import { Placeholder } from './placeholder';
import { Chunks } from './pump';
import { Rows } from './rows';
import { needsNoBody } from './send';

/** Express makes a 304 of it, if the status is not 204 or 304 already. */
const NO_BODY: ResponseBody = { is: 'document', document: undefined };

/** The body for rows that come one by one, or that leave in a format. None if another response has taken its place. */
export async function streamedBodyOf(source: Stream, response: PendingResponse): Promise<ResponseBody | undefined> {
  const { step, hasBeforeSend } = response;
  const { res } = step;
  const asked = res.statusCode < 400 ? response.format : undefined;
  const rows = new Rows(source, response.output?.under(step.caller.settings).row as Writer, step);
  const earlyEnd = response.expectRows();
  if (isStream(source, true)) earlyEnd.stopsWith((failure) => rows.finish(failure));
  step.dependsOnAll();

  // Where a hook may deny the request or find it unchanged, the source is not started before it has run.
  if (!hasBeforeSend && !asked?.startsEarly && !needsNoBody(step)) await startReading(rows, response);
  if (hasBeforeSend) response.rememberHeaders();
  const inMemory = hasBeforeSend && !isStream(source, true) ? await rows.gather() : undefined;
  return bodyAround(rows, inMemory, earlyEnd, response);
}

/** Runs the envelope and `beforeSend`, and then starts the rows if they are still wanted. */
async function bodyAround(
  rows: Rows,
  inMemory: unknown[] | undefined,
  earlyEnd: EarlyEnd,
  response: PendingResponse,
): Promise<ResponseBody | undefined> {
  const { step, lock } = response;
  const { res } = step;
  const { body, around } = await finishWithoutRows(response, inMemory);
  if (response.isReplaced) return undefined;
  if (lock.hasHeadLeft && (res.statusCode >= 300 || (body && !around)))
    throw new TypeError('A hook has changed the answer to a request for a stream, but res.flushHeaders() came first');
  if (body && !around) return body;
  if (!lock.hasHeadLeft && needsNoBody(step)) return NO_BODY;

  response.stage = 'write';
  const format = res.statusCode < 400 ? response.format : undefined;
  const status = res.statusCode;
  if (!around) {
    if (format) throw hookReadsRows(format);
    step.caller.warn('A stream of rows is gathered in memory, because the envelope or a beforeSend hook reads them');
    await startReading(rows, response);
    return response.isReplaced ? undefined : response.finish(await rows.gather());
  }

  // An early start still gives a source the one turn that it takes to refuse at once.
  const started = startReading(rows, response);
  await (format?.startsEarly ? Promise.race([started, nextTurn()]) : started);
  if (response.isReplaced) return undefined;
  // The source has set a status, which the envelope and the hooks have not seen.
  if (res.statusCode !== status) return bodyAround(rows, inMemory, earlyEnd, response);
  return { is: 'rows', chunks: await chunksOf(format ?? jsonFormat(around, res), rows, response), earlyEnd };
}

/** Up to its first row, a handler that is a generator may still set the status and headers, flush them, or answer. */
function startReading(rows: Rows, { lock, isReturned }: PendingResponse): Promise<void> {
  return lock.hearing(rows, isReturned);
}

function hookReadsRows({ name }: Format): TypeError {
  const remedy = "if it may leave without the hook, give that advice supports: ({ format }) => format === 'json'";
  return new TypeError(`A beforeSend hook reads the rows, so it cannot be run on ${name}; ${remedy}`);
}

/**
 * Runs the envelope and `beforeSend` on a placeholder for the rows. If they keep it without looking inside, the rows would
 * have left as they are, and can be streamed between the two texts `around` them. If they drop it, their `body` stands.
 * If they need the rows, neither is given.
 */
async function finishWithoutRows(
  response: PendingResponse,
  inMemory: unknown[] | undefined,
): Promise<{ body?: ResponseBody; around?: string[] }> {
  const { step, lock } = response;
  let isRunning = true;
  const placeholder = new Placeholder(inMemory ?? [], () => {
    if (inMemory) return;
    if (!isRunning)
      return step.caller.warn('A hook looked at streamed rows after it had returned, and saw an empty list');
    lock.isMuted = true;
    // Thrown anywhere else, as in a timer or a listener that a hook has left behind, it would end the process.
    if (response.isInHook || lock.isLifted) throw new TypeError('These rows are streamed, and cannot be looked at');
  });

  try {
    const body = await response.finish(placeholder.list, step.res.statusCode < 400 ? response.format : undefined);
    const parts = body.is === 'document' ? placeholder.split(body.document, stringifierOf(step.res)) : [];
    if (placeholder.isTouched || parts.length > 2) return {};
    return parts.length === 2 ? { body, around: parts } : { body };
  } catch (error) {
    if (placeholder.isTouched) return {};
    throw error;
  } finally {
    isRunning = false;
    lock.isMuted = false;
  }
}

/** Starts a format, and waits for as long as it may set headers. */
async function chunksOf(format: Format, rows: Rows, response: PendingResponse): Promise<Chunks> {
  const { step, context, output, lock } = response;
  if (!lock.hasHeadLeft && (format.name !== 'json' || !step.res.get('Content-Type')))
    lock.lifted(() => step.res.set('Content-Type', format.mediaType));
  formatDetails.set(context, {
    shape: output?.rowShape as Shape,
    options: output?.options ?? {},
    caller: step.caller,
  });

  const replacer = format.name === 'json' ? undefined : replacerOf(step.res);
  let onAsked = () => {};
  const asked = new Promise<void>((resolve) => {
    onAsked = resolve;
  });
  async function* batches(): AsyncGenerator<unknown[]> {
    onAsked();
    for await (const batch of rows) yield replacer ? replaceIn(batch, replacer) : batch;
  }
  const chunks = new Chunks(own((format as Required<Format>).write(batches(), context), step));
  await (format.startsEarly ? Promise.race([chunks.first, asked]) : chunks.first);
  return chunks;
}
