import 'reflect-metadata';
import { Exclude, Expose, Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsBoolean,
  IsDate,
  IsEnum,
  IsInt,
  IsNotEmpty,
  IsNumberString,
  IsString,
  Length,
  Matches,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';
import { LABELS, MAIN, makeOrders, Status } from './workload';

// Simpler orders, with no decorator of ours and no transform. Both NestJS servers use these classes.

const MONEY = /^-?\d+\.\d\d$/;

export class Customer {
  @IsString() @IsNotEmpty() name!: string;
  @IsString() @Length(2, 2) country!: string;
  @Expose({ toPlainOnly: true }) get countryName() {
    return LABELS.country.get(this.country);
  }
}

export class Item {
  @IsString() sku!: string;
  @IsInt() @Min(1) qty!: number;
  @Matches(MONEY) price!: string;
}

export class Order {
  @IsNumberString() id!: string;
  @IsEnum(Status) status!: Status;
  @Type(() => Date) @IsDate() createdAt!: Date;
  @Matches(MONEY) total!: string;
  @IsBoolean() paid!: boolean;
  @IsString() @MaxLength(200) note!: string;
  @Type(() => Customer) @ValidateNested() customer!: Customer;
  @Type(() => Item) @ValidateNested() @ArrayMinSize(1) items!: Item[];
  @Exclude() margin = 0.4;
  @Expose({ toPlainOnly: true }) get statusName() {
    return LABELS.status.get(String(this.status));
  }
}

export class PlainBatch {
  @Type(() => Order) @ValidateNested() orders!: Order[];
}

/** NestJS cannot send a `bigint`, so the id is text. */
export function makeNestOrders() {
  return makeOrders(MAIN).map((order) => ({ ...order, id: String(order.id) }));
}
