import { Expose } from 'class-transformer';
import { ArrayMaxSize, ArrayNotEmpty, IsOptional, Max, MaxDate, Min, MinDate } from 'class-validator';
import {
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLong,
  AsObject,
  AsString,
  Describe,
  Dict,
  IntersectionType,
  OmitType,
  PageQuery,
  PartialType,
  PickType,
} from 'express-advice';
import { Column } from 'express-advice/sheets';
import { Text } from '../common';

export enum Status {
  New = 'new',
  Paid = 'paid',
  Shipped = 'shipped',
  Cancelled = 'cancelled',
}

export enum Priority {
  Low = 1,
  Normal = 2,
  High = 3,
}

const EARLIEST = new Date('1900-01-01T00:00:00Z');
const LATEST = new Date('9999-01-01T00:00:00Z');

export class Item {
  @Describe('title.product') @Text(80) product!: string;
  @Describe('title.qty') @AsInt() @Min(1) @Max(10_000) qty!: number;
  @Describe('title.price') @AsDecimal({ scale: 2, min: 0, max: '9999999999.99' }) price!: string;
}

export class NewOrder {
  @Describe('title.customer')
  @Column()
  @AsLong()
  @Dict('customer', { as: 'customerName', validate: true })
  customerId!: bigint;
  @Describe('title.status')
  @Column()
  @AsEnum(Status)
  @Dict('orderStatus', { validate: true })
  @Dict('orderStatus', { from: 'color' })
  status: Status = Status.New;
  @Describe('title.priority') @Column() @AsEnum(Priority) @Dict('priority', { validate: true }) priority: Priority =
    Priority.Normal;
  @Describe('title.country')
  @Column()
  @AsString({ trim: true, case: 'upper' })
  @Dict('country', { validate: true })
  country!: string;
  @Describe('title.currency')
  @Column()
  @AsString({ trim: true, case: 'upper' })
  @Dict('currency', { validate: true })
  currency!: string;
  @Describe('title.due')
  @Column()
  @AsDate({ format: 'YYYY-MM-DD HH:mm:ss' })
  @MinDate(EARLIEST)
  @MaxDate(LATEST)
  dueAt!: Date;

  // A list of orders leaves these two out.
  @Expose({ groups: ['detail'] })
  @Describe('title.items')
  @AsObject(() => Item, { each: true })
  @ArrayNotEmpty()
  @ArrayMaxSize(100)
  items!: Item[];

  @Expose({ groups: ['detail'] }) @Describe('title.note') @Text(500) @IsOptional() note?: string;
}

export class Order extends NewOrder {
  @Describe('title.total') @Column() @AsDecimal({ scale: 2 }) total!: string;
  @Describe('title.id') @Column() @AsLong() id!: bigint;
  @AsDate() createdAt!: Date;
}

export class OrderChange extends PartialType(NewOrder) {}

export class OrderFilter extends PageQuery({ sort: ['id', 'status', 'priority', 'country', 'dueAt', 'total'] }) {
  /** Orders due at this time or later. */
  @AsDate() @IsOptional() @MinDate(EARLIEST) @MaxDate(LATEST) from?: Date;
  /** Orders due before this time. */
  @AsDate() @IsOptional() @MinDate(EARLIEST) @MaxDate(LATEST) to?: Date;
  @AsEnum(Status, { each: true }) @IsOptional() status?: Status[];
}

export class OrderSearch extends OmitType(OrderFilter, ['page', 'size', 'offset']) {}

/** An order as a row of a sheet, with its id first. */
export class OrderLine extends IntersectionType(PickType(Order, ['id']), Order) {}

/** A row of the export that comes back. A blank cell changes nothing. */
export class OrderLineChange extends IntersectionType(
  PickType(Order, ['id']),
  OmitType(OrderChange, ['items', 'note']),
) {}
