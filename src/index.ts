export type { Advice, AdviceContext, BindContext, Contract, Envelope, Outcome } from './advice/advice';
export { envelopes } from './advice/envelopes';
export { type Reply, type ReplyOptions, reply, withoutEnvelope } from './advice/reply';
export {
  ApiError,
  type ApiErrorOptions,
  BindingError,
  type BindingErrorOptions,
  type Issue,
  type RequestPart,
} from './base/errors';
export type { Limits } from './base/limits';
export type { Infer, WireType, Writable } from './base/type';
export { annotate } from './decorators/annotate';
export {
  As,
  AsBoolean,
  AsBytes,
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsJson,
  AsLocalDate,
  AsLocalDateTime,
  AsLocalTime,
  AsLong,
  AsMap,
  AsNumber,
  AsObject,
  AsSet,
  AsString,
  type EachOption,
  type MapOptions,
} from './decorators/conversions';
export { Describe, type DescribeOptions } from './decorators/describe';
export type { FieldDecorator } from './decorators/facts';
export { AsFile, type FileOptions } from './decorators/file';
export { Dict, type DictOptions, I18n } from './decorators/labels';
export type { Inclusion, NamingStrategy } from './decorators/naming';
export { Alias, Include, Injected, JsonValue, Mask, Naming, Unwrapped } from './decorators/shapes';
export { IntersectionType, OmitType, PartialType, PickType } from './derived/mapped-types';
export { PageQuery, type PageQueryOptions, type PageRequest, pageOf } from './derived/pages';
export { type CacheListener, type DictionaryCache, memoryCache } from './dictionary/cache';
export {
  createDictionary,
  type Dictionary,
  type DictionaryStats,
  type InvalidateOptions,
  type LabelOptions,
} from './dictionary/dictionary';
export type { Code, Entries, Entry } from './dictionary/entries';
export type { DictionaryFault, DictionaryOptions, SourceContext } from './dictionary/options';
export { advice } from './express/advice';
export { type AdviceErrorsOptions, adviceErrors } from './express/advice-errors';
export { type DictionaryRouterOptions, dictionaryRouter } from './express/dictionary-router';
export type { BoundRequest, RouteHandler } from './express/handler-types';
export type { AdviceOptions } from './express/mount';
export { signalOf } from './express/response/lifetime';
export { route } from './express/route';
export type { Format } from './formats/format';
export { type NdjsonOptions, ndjson } from './formats/ndjson';
export { type SseOptions, sse } from './formats/sse';
export type { BooleanOptions } from './kinds/boolean';
export type { Codec, CodecContext } from './kinds/codec';
export type { DateOptions } from './kinds/date';
export type { DecimalOptions, Rounding } from './kinds/decimal';
export type { EnumOptions } from './kinds/enum';
export type { FieldContext, JsonSchema, Services } from './kinds/kind';
export type { LongOptions } from './kinds/long';
export type { MaskOptions } from './kinds/mask';
export type { StringOptions } from './kinds/string';
export type { ReadOptions, WriteOptions } from './mapper/call-options';
export { createMapper, type Mapper } from './mapper/mapper';
export type { MapperOptions, UnknownFields } from './mapper/settings';
export type { SchemaOptions, StandardSchema } from './mapper/standard-schema';
export type { Messages } from './messages/translator';
export type { DateFormat } from './time/formats';
