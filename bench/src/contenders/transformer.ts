import 'reflect-metadata';
import { Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsBoolean,
  IsDate,
  IsEnum,
  IsInt,
  IsNotEmpty,
  IsString,
  Length,
  Matches,
  MaxLength,
  Min,
  ValidateNested,
  validateSync,
} from 'class-validator';
import { type Contender, instantiate, LABELS, type OrderData, Status, type Workload } from '../workload';
import { datesIn } from './dayjs';

const MONEY = /^-?\d+\.\d\d$/;

export function transformerClasses(zone: string) {
  const dates = datesIn(zone);

  class Customer {
    @IsString() @IsNotEmpty() name!: string;
    @IsString() @Length(2, 2) country!: string;
    @Expose({ toPlainOnly: true }) get countryName() {
      return LABELS.country.get(this.country);
    }
  }

  class Item {
    @IsString() sku!: string;
    @IsInt() @Min(1) qty!: number;
    @Matches(MONEY) price!: string;
  }

  class Order {
    @Transform(({ value }) => BigInt(value), { toClassOnly: true })
    @Transform(({ value }) => String(value), { toPlainOnly: true })
    id!: bigint;
    @IsEnum(Status) status!: Status;
    @Transform(({ value }) => dates.parse(value), { toClassOnly: true })
    @Transform(({ value }) => dates.format(value), { toPlainOnly: true })
    @IsDate()
    createdAt!: Date;
    @Matches(MONEY) total!: string;
    @IsBoolean() paid!: boolean;
    @IsString() @MaxLength(200) note!: string;
    @Type(() => Customer) @ValidateNested() customer!: Customer;
    @Type(() => Item) @ValidateNested() @ArrayMinSize(1) items!: Item[];
    @Expose({ toPlainOnly: true }) get statusName() {
      return LABELS.status.get(String(this.status));
    }
  }

  return [Order, Customer, Item] as [typeof Order, typeof Customer, typeof Item];
}

export function transformerContender(orders: OrderData[], { zone }: Workload): Contender {
  const classes = transformerClasses(zone);
  const instances = instantiate(orders, classes);
  return {
    name: 'class-transformer',
    write: () => JSON.stringify(instanceToPlain(instances)),
    read(text) {
      const bound = plainToInstance(classes[0], JSON.parse(text) as unknown[]);
      if (bound.some((order) => validateSync(order).length > 0)) throw new Error('invalid');
      return bound;
    },
  };
}
