export { Column, type ColumnOptions } from './decorators/column';
export { type Import, type ImportSummary, importOf, type RejectOptions } from './imports/import-of';
export { type CsvOptions, csv } from './sheets/csv';
export type { SheetOptions } from './sheets/options';
export { type XlsxOptions, xlsx } from './sheets/xlsx';
