import { LRUCache } from 'lru-cache';
import type { RequestPart } from '../../base/errors';
import type { ImportJob } from '../../base/import-job';
import { type Awaitable, andThen, memo, rethrowing } from '../../base/values';
import type { Parsed } from '../../json/parse';
import { Refusal, unwrapFatal } from '../../messages/refusal';
import type { Shape } from '../../plan/model';
import type { CallerContext } from '../caller';
import { Checkers } from '../check/checkers';
import type { Test } from '../check/constraint';
import { LIBRARY_OPTIONS, type LibraryOptions, overlay } from '../library-options';
import { type Settings, UNKNOWN_FIELDS, type UnknownFields } from '../settings';
import { KEPT_VIEWS, listOf, NAMES, perspectiveOf, VIEW_OPTIONS, type ViewOptions } from '../variant';
import type { Reader } from './containers';
import { Readers, type ReadVariant } from './readers';
import { bindInBatches, hasRows } from './rows';
import { type Locator, ReadRun } from './run';

/** How input is bound. */
export interface BindOptions extends ViewOptions, LibraryOptions {
  /**
   * The class-validator groups whose rules are run, as in `@IsEmail({}, { groups: ['create'] })`. Default: the `groups`
   * of `validatorOptions`.
   */
  groups?: string | readonly string[];
  /**
   * What to do with input keys that no field declares: `'strip'`, `'reject'` or `'keep'` them. Default: the
   * `unknownFields` of the app or the mapper.
   */
  unknownFields?: UnknownFields;
}

export const BIND_OPTIONS = { ...VIEW_OPTIONS, ...LIBRARY_OPTIONS, groups: NAMES, unknownFields: UNKNOWN_FIELDS };

/** All that it takes to bind one part to one type. */
export interface Binder {
  readonly part: RequestPart;
  readonly read: Reader;
  readonly check: Test;
  /** That of one item, if the type is a list. */
  readonly readRow?: Reader | undefined;
}

export interface Input {
  readonly binder: Binder;
  /** Or the reason why the part could not be parsed. */
  readonly parsed: Parsed | Refusal;
  readonly fromText: boolean;
  readonly locate?: Locator | undefined;
  /** The part is a file's rows, which are bound a batch at a time. */
  readonly job?: ImportJob | undefined;
}

const variants = new WeakMap<Settings, LRUCache<string, { readers: Readers; checkers: Checkers }>>();

export function readVariantOf(settings: Settings, part: RequestPart, options: BindOptions): ReadVariant {
  const { groups, ...validator } = overlay(settings, options).validatorOptions;
  // Every request has headers, cookies and path parameters that its DTO does not declare.
  const isChosenByClient = part === 'body' || part === 'query';
  return {
    ...perspectiveOf(settings, options),
    part,
    validator: {
      ...validator,
      groups: listOf(options.groups ?? groups),
      forbidNonWhitelisted: isChosenByClient && validator.forbidNonWhitelisted,
    },
    unknownFields: isChosenByClient ? (options.unknownFields ?? settings.unknownFields) : 'strip',
  };
}

export function binderOf(settings: Settings, shape: Shape, part: RequestPart, options: BindOptions): Binder {
  const variant = readVariantOf(settings, part, options);
  const { readers, checkers } = memo(
    memo(variants, settings, () => new LRUCache({ max: KEPT_VIEWS })),
    JSON.stringify(variant),
    () => ({ readers: new Readers(settings, variant), checkers: new Checkers(variant) }),
  );
  const readRow = shape.is === 'list' ? readers.of(shape.item) : undefined;
  return { part, read: readers.of(shape), check: checkers.walker(), readRow };
}

/** Converts and validates some parts of a request, and throws one BindingError with the issues of them all. */
export function bind(inputs: readonly Input[], caller: CallerContext): Awaitable<unknown[]> {
  const run = new ReadRun(caller);

  const file = inputs.find(hasRows);

  function inEachPart<T>(step: (input: Input, index: number) => T): (T | undefined)[] {
    return inputs.map((input, index) => {
      if (input === file) return undefined;
      const mark = run.notes.length;
      const result = step(input, index);
      // A cookie may be one that the page's scripts must not read, so no message repeats its value.
      run.place(mark, input.binder.part, index, input.binder.part === 'cookies');
      return result;
    });
  }

  function read({ binder, parsed, fromText }: Input): unknown {
    if (parsed instanceof Refusal) return run.refuse(parsed);
    const { value } = parsed;
    run.fromText = fromText;
    run.digits = parsed.digits;
    run.focus(parsed, 'value');
    try {
      if (value === undefined || value === null) throw new Refusal(value === null ? 'required.null' : 'required');
      return binder.read(value, run);
    } catch (error) {
      return run.refuse(error, value);
    }
  }

  async function bindFile(input: Input, values: unknown[]): Promise<void> {
    await run.settle();
    const position = inputs.indexOf(input);
    values[position] = await bindInBatches(input, position, run);
  }

  return rethrowing(() => {
    const values = inEachPart(read);
    return andThen(run.settle(), () => {
      if (!run.isFull) inEachPart(({ binder }, index) => binder.check(values[index], {}, run));
      return andThen(file ? bindFile(file, values) : run.settle(), () => {
        if (run.count > 0) run.throwIssues(inputs.find(({ locate }) => locate)?.locate);
        return values;
      });
    });
  }, unwrapFatal);
}
