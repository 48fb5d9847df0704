import type { Request } from 'express';
import { LRUCache } from 'lru-cache';
import type { Contract, ResponseTypes, RouteContract } from '../advice/advice';
import type { RequestPart } from '../base/errors';
import { check, DefinitionError, within } from '../base/options';
import type { WireType } from '../base/type';
import { isThenable, memo } from '../base/values';
import { warningOnce } from '../base/warnings';
import type { Format } from '../formats/format';
import { overlay } from '../mapper/library-options';
import { type Binder, binderOf } from '../mapper/read/bind';
import type { Settings } from '../mapper/settings';
import { codecFor, KEPT_VIEWS, listOf, NAMES } from '../mapper/variant';
import type { Writer } from '../mapper/write/run';
import { writerOf } from '../mapper/write/write';
import { hasFile } from '../plan/files';
import { importedTypes } from '../plan/imported-types';
import { ANY, type Shape } from '../plan/model';
import { shapeOf } from '../plan/plan';
import { verifyRules } from '../plan/verify';
import { importBinder } from './request/start-import';

const PARTS: readonly RequestPart[] = ['params', 'query', 'headers', 'cookies', 'body'];
const BYTES: readonly { name: string }[] = [Buffer, Uint8Array, ArrayBuffer];

/** A route is made before it meets any `advice()`, so this goes to standard error. */
const warnAtStart = warningOnce();

interface Compiled {
  readonly binders: readonly Binder[];
  readonly success: Writer;
  readonly failure: Writer;
  /** That of one row, if `returns` is a list. */
  readonly row: Writer | undefined;
}

/** A checked contract, with its classes planned. */
export class Endpoint {
  readonly shapes: Partial<Record<RequestPart | 'returns', Shape>> = {};
  /** The formats of its response, and those of its body. */
  readonly responseFormats: readonly Format[];
  readonly bodyFormats: readonly Format[];
  /** Its body is an `importOf`, whose shape is that of a list. */
  readonly isImport: boolean;
  /** It `returns` bytes. */
  readonly isDownload: boolean;
  /** How each further status is written: by a contract that `returns` its type, or with no data. */
  readonly responses: ReadonlyMap<number, Endpoint | null> | undefined;
  /** A success that has a type in `responses`, while the usual answer has none. */
  readonly onlyTypedSuccess: number | undefined;
  /** Its body has an `@AsFile`, so it reads multipart forms. */
  readonly takesFiles: boolean;
  private readonly compiled = new WeakMap<Settings, Compiled>();
  private readonly inside = new WeakMap<Endpoint, Endpoint>();

  private withoutView: Endpoint | undefined;
  private viewed: LRUCache<string, Endpoint> | undefined;
  /** The contract with a fixed view. Where that depends on the caller, it is the one given, else none. */
  readonly options: Contract;

  constructor(
    readonly contract: RouteContract,
    view: readonly string[] = [],
  ) {
    this.options = typeof contract.view === 'function' ? { ...contract, view } : (contract as Contract);
    const imported = importedTypes.get(contract.body as object);
    this.isImport = imported !== undefined;
    this.isDownload = contract.returns === Blob || contract.returns === File;
    for (const key of [...PARTS, 'returns'] as const) {
      // A key whose type is undefined, as in an import cycle, must not pass for one that was left out.
      if (!(key in contract)) continue;
      const type = key === 'body' && imported ? [imported] : contract[key];
      const shape = within(key, () =>
        key !== 'returns' ? verifyRules(shapeOf(type), warnAtStart) : this.isDownload ? ANY : shapeOf(type),
      );
      if (key !== 'body' && key !== 'returns' && shape.is !== 'class')
        throw new DefinitionError('give a class or { key: type }', key);
      this.shapes[key] = shape;
    }
    this.takesFiles = this.shapes.body !== undefined && hasFile(this.shapes.body);
    const { formats = [] } = contract;
    this.responseFormats = this.rowShape ? formats.filter((format) => format.write) : [];
    this.bodyFormats = this.shapes.body?.is === 'list' ? formats.filter((format) => format.read) : [];
    const idle = formats.find((format) => !this.responseFormats.includes(format) && !this.bodyFormats.includes(format));
    if (idle) throw new DefinitionError(`${idle.name} needs a list, such as [Order], as returns or as body`, 'formats');
    this.responses = contract.responses && this.planResponses(contract.responses);
    const others = this.shapes.returns ? [] : [...(this.responses ?? [])];
    this.onlyTypedSuccess = others.find(([status, response]) => status < 300 && response)?.[0];
  }

  private planResponses(types: ResponseTypes): Map<number, Endpoint | null> {
    const { view, version, rowNaming, transformOptions } = this.contract;
    const plan = (status: number, returns: WireType) => {
      const response = new Endpoint({ view, version, rowNaming, transformOptions, returns }, listOf(this.options.view));
      if (response.isDownload && status >= 400) throw new DefinitionError('an error is JSON, and cannot be a Blob');
      return response;
    };
    return new Map(
      Object.entries(types).map(([key, type]) => [
        Number(key),
        type === null ? null : within(`responses.${key}`, () => plan(Number(key), type)),
      ]),
    );
  }

  /** This contract in the view that its function gives for a request. */
  viewedBy(req: Request): Endpoint {
    if (typeof this.contract.view !== 'function') return this;
    const view = this.contract.view(req) ?? [];
    if (isThenable(view)) view.then(undefined, () => {});
    within('route()', () => check('what the view function returns', view, NAMES));
    const names = [...new Set(listOf(view))].sort();
    this.viewed ??= new LRUCache({ max: KEPT_VIEWS });
    return memo(this.viewed, JSON.stringify(names), () => new Endpoint(this.contract, names));
  }

  /** Its `responses` for a caller whom a guard has turned away, and who has thus not earned its view. */
  get unreached(): Endpoint {
    const { responses, version, rowNaming, transformOptions } = this.contract;
    this.withoutView ??= new Endpoint({ view: [], responses, version, rowNaming, transformOptions });
    return this.withoutView;
  }

  /** What one row is, if `returns` is a list. */
  get rowShape(): Shape | undefined {
    const { returns } = this.shapes;
    return returns?.is === 'list' ? returns.item : undefined;
  }

  /** Whether the contract says how a response is written. */
  get shapesOutput(): boolean {
    return this.shapesSuccess || this.responses !== undefined;
  }

  private get shapesSuccess(): boolean {
    const { returns, view, version, transformOptions } = this.contract;
    return (returns ?? view ?? version ?? transformOptions) !== undefined;
  }

  /** How this contract writes after an outer one. It cannot lift the outer one's `returns` or options by silence. */
  within(outer: Endpoint): Endpoint {
    return memo(this.inside, outer, () => {
      const viewer = this.shapesSuccess ? this : outer;
      const { view, version } = viewer.contract;
      const { returns } = this.shapes.returns ? this.contract : outer.contract;
      const { rowNaming } = this.shapes.returns || !returns ? this.contract : outer.contract;
      const responses = { ...outer.contract.responses, ...this.contract.responses };
      if (this.shapes.returns) delete responses[this.contract.status ?? 200];
      const { transformOptions } = overlay(outer.contract, this.contract);
      return new Endpoint(
        { view, version, rowNaming, transformOptions, responses, ...(returns && { returns }) },
        listOf(viewer.options.view),
      );
    });
  }

  /** The readers and writers under the options of the mount that a request came through. */
  under(settings: Settings): Compiled {
    return memo(this.compiled, settings, () => this.compile(settings));
  }

  private compile(settings: Settings): Compiled {
    const bytes = BYTES.find((type) => type === this.contract.returns);
    if (bytes && !codecFor(settings, bytes))
      settings.warn(`returns: ${bytes.name} sends JSON, not a file; for a download, write returns: Blob`);
    return {
      binders: PARTS.flatMap((part) => {
        const shape = this.shapes[part];
        if (!shape) return [];
        const binder = binderOf(settings, shape, part, this.options);
        return part === 'body' && this.isImport ? importBinder(binder, shape, settings, this.options) : binder;
      }),
      success: writerOf(settings, this.shapes.returns, this.options),
      failure: writerOf(settings, undefined, this.options),
      row: this.rowShape && writerOf(settings, this.rowShape, this.options),
    };
  }
}

/** The contract by which a response is written after these, if any of them says how. */
export function outputOf(endpoints: readonly Endpoint[]): Endpoint | undefined {
  let output: Endpoint | undefined;
  for (const endpoint of endpoints) if (endpoint.shapesOutput) output = output ? endpoint.within(output) : endpoint;
  return output;
}
