import type { Request } from 'express';
import type { Limits } from '../base/limits';
import type { WireType } from '../base/type';
import type { InstantFormat } from '../time/formats';
import type { Wall } from '../time/wall';
import type { Zone } from '../time/zone';

/** A JSON Schema, as OpenAPI 3.1 uses them. */
export type JsonSchema = Record<string, unknown>;

/**
 * Your own objects, given as the `services` option, which codecs and hooks find in `context.services`. To give them
 * types, add members to this interface by module augmentation.
 */
export interface Services {
  // biome-ignore lint/suspicious/noExplicitAny: a service is the app's own, and usable without a cast
  [name: string]: any;
}

/** Who a value is read or written for. Codecs, `@Injected` and decorator options that are functions are given this. */
export interface FieldContext {
  /** The Express request, or `undefined` in a call of a mapper. */
  readonly req: Request | undefined;
  /** The language that was chosen for the request, out of the `locales` option. */
  readonly locale: string;
  /** The name of the request's time zone, else the app's. */
  readonly timeZone: string;
  /** The tenant, as the `scope` option gave it, or `undefined` if there is none. */
  readonly scope: string | undefined;
  /** The objects that you gave as the `services` option. */
  readonly services: Services;
}

export interface KindContext {
  readonly caller: FieldContext & { readonly zone: Zone; readonly homeZone: Zone; warn(message: string): void };
  readonly dateFormat: InstantFormat;
  readonly limits: Limits;
}

export interface WriteContext extends KindContext {
  /** Gives what to write for a stored value that is none, such as an invalid date, and reports it. */
  lose(cause: string, replacement: null): unknown;
}

export interface ReadContext extends KindContext {
  /** Whether the value is from a query, path, header or form, where everything is text. */
  readonly fromText: boolean;
  /** Whether the JSON has any number that parsing may have rounded. */
  readonly hasLongNumbers: boolean;
  /** The number that is being read, as the client wrote it, or `undefined` if its digits are gone. */
  digitsOf(value: number): string | undefined;
  /** Parses JSON text, and hands the result to `read` as JSON rather than text. */
  readJson(text: string, read: (value: unknown) => unknown): unknown;
}

export interface SchemaContext {
  readonly direction: 'input' | 'output';
  readonly dateFormat: InstantFormat;
  readonly fromText: boolean;
  /** The schema of the type that the kind wraps. */
  inner(): JsonSchema;
}

/** Reads or writes a value as it would be without the kind that wraps it, or as another type. */
export type Delegate = (value: unknown, type?: WireType) => unknown;

/** What sort of value a kind makes, which decides what class-validator's rules mean for it. */
export type Holding =
  'text' | 'number' | 'long' | 'decimal' | 'instant' | 'day' | 'day and time' | 'boolean' | 'bytes' | 'other';

/** How a kind's values stand in a sheet's date cells, which show a clock and have no zone. */
export interface Calendar {
  readonly isTime: boolean;
  readonly isStrict: boolean;
  /** What a written value shows. Gives text, or nothing, for one that a cell could not hold exactly. */
  show(
    written: string,
    context: KindContext,
  ): { local: number; parts: 'date' | 'time' | 'date-time' } | string | undefined;
  /** What `read` takes for what a cell shows. */
  take(local: number, context: KindContext): unknown;
  /** What text means by the formats that the field declares. Throws if it has the shape of one, but no such day. */
  declared?(text: string, context: KindContext): Wall | undefined;
}

/** How a kind's numbers are spelt, which a sheet needs to know to read other spellings. */
export interface Notation {
  readonly isWhole?: boolean;
  /** Its decimal places, if they are fixed. */
  readonly scale?: number | undefined;
  /** The digits between the commas that it writes. */
  readonly grouping?: number;
  readonly prefix?: string;
}

/** What an uploaded file must keep to. */
export interface FileRules {
  readonly maxBytes: number | undefined;
  /** In lower case. */
  readonly types: readonly string[] | undefined;
}

/**
 * One kind of value. `read` and `write` never see `null` or `undefined`, and throw a Refusal for what they cannot take.
 * Only a kind that `wraps` is given a delegate.
 */
export interface Kind {
  read(raw: unknown, context: ReadContext, inner?: Delegate): unknown;
  write(value: unknown, context: WriteContext, inner?: Delegate): unknown;
  schema(context: SchemaContext): JsonSchema;
  readonly holds: Holding;
  readonly calendar?: Calendar;
  readonly notation?: Notation;
  /** All that it can write, if that is a short list. */
  readonly choices?: readonly unknown[];
  /** A field of this kind is left out of a class in which another field has its wire name. */
  readonly givesWay?: boolean;
  /** Blank text can only be a cleared input, in JSON too. */
  readonly isClearable?: boolean;
  /** It reads the values of a repeated key itself. */
  readonly readsLists?: boolean;
  /** Blank text is a value of this kind, not the lack of one. */
  readonly keepsBlank?: boolean;
  /** Its text is an encoding, so the text of some other object is no value of it. */
  readonly isBinary?: boolean;
  /** Its values are uploaded files, which travel only inwards. */
  readonly file?: FileRules;
  /** No value holds a comma, so `1,2` in a query is a list of two. */
  readonly splits?: boolean;
  /** The kind hands over to another type: this one, else the field's own. */
  readonly wraps?: {
    readonly type?: (() => WireType) | undefined;
    /** Its delegate throws at any issue, rather than return what it could read. */
    readonly needsWhole?: boolean;
  };
}
