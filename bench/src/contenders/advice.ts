import { Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsBoolean,
  IsInt,
  IsNotEmpty,
  IsString,
  Length,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';
import {
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLong,
  AsString,
  annotate,
  createDictionary,
  createMapper,
  Dict,
} from '../../../dist';
import { type Contender, DATE_FORMAT, instantiate, LABELS, type OrderData, Status, type Workload } from '../workload';

class Customer {
  @IsString() @IsNotEmpty() name!: string;
  @Dict('country') @IsString() @Length(2, 2) country!: string;
}

class Item {
  @IsString() sku!: string;
  @IsInt() @Min(1) qty!: number;
  @AsDecimal({ scale: 2 }) price!: string;
}

export class Order {
  @AsLong() id!: bigint;
  @AsEnum(Status) @Dict('status') status!: Status;
  @AsDate({ format: DATE_FORMAT }) createdAt!: Date;
  @AsDecimal({ scale: 2 }) total!: string;
  @IsBoolean() paid!: boolean;
  @IsString() @MaxLength(200) note!: string;
  @Type(() => Customer) @ValidateNested() customer!: Customer;
  @Type(() => Item) @ValidateNested() @ArrayMinSize(1) items!: Item[];
}

export const ADVICE_CLASSES: [typeof Order, typeof Customer, typeof Item] = [Order, Customer, Item];

export const dictionary = createDictionary({
  source: (type) => LABELS[type as keyof typeof LABELS],
  ttlMs: 86_400_000,
});

export function adviceContender(orders: OrderData[], { zone, asRows }: Workload): Contender {
  const mapper = createMapper({ dictionary, timeZone: zone });
  const instances = instantiate(orders, ADVICE_CLASSES);
  return {
    name: 'express-advice',
    write: () => (asRows ? mapper.stringify(orders, { type: [Order] }) : mapper.stringify(instances)),
    read: (text) => mapper.parse(text, [Order]),
  };
}

/** Runs other DTO classes hot, as a real app does, so that no code of ours stays tuned to the orders alone. */
export async function useOtherClasses(count: number): Promise<void> {
  const mapper = createMapper({ dictionary, timeZone: 'Europe/Paris' });
  for (let index = 0; index < count; index++) {
    const Part = annotate(class {}, {
      [`code${index}`]: [IsString(), Dict('country')],
      [`size${index}`]: [AsInt(), Min(0)],
    });
    const Other = annotate(class {}, {
      [`id${index}`]: [AsLong()],
      [`at${index}`]: [AsDate(index % 2 ? { format: 'DD.MM.YYYY HH:mm' } : {})],
      [`sum${index}`]: [AsDecimal({ scale: index % 4 })],
      [`text${index}`]: [AsString({ trim: true }), MaxLength(50)],
      [`state${index}`]: [AsEnum(Status, { by: index % 2 ? 'name' : 'value' })],
      [`parts${index}`]: [Type(() => Part), ValidateNested()],
    });
    const row = {
      id: '7',
      at: '2024-03-05T10:00:00Z',
      sum: 5,
      text: ' text ',
      state: 'Paid',
      parts: [{ [`code${index}`]: 'DE', [`size${index}`]: 1 }],
    };
    const text = JSON.stringify(
      Array(50).fill(Object.fromEntries(Object.entries(row).map(([key, value]) => [key + index, value]))),
    );
    for (let round = 0; round < 60; round++) await mapper.stringify(await mapper.parse(text, [Other]));
  }
}
