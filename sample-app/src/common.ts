import { IsNotEmpty, Matches, Max, MaxLength, Min } from 'class-validator';
import { AsInt, AsLong, AsString, type FieldDecorator } from 'express-advice';

export class ById {
  @AsLong() id!: bigint;
}

export class Paging {
  @AsInt() @Min(1) @Max(1_000_000) page = 1;
  @AsInt() @Min(1) @Max(100) size = 20;
}

/** Trimmed text that PostgreSQL can store, which text with a NUL or half a surrogate pair is not. */
export function Text(maxLength: number): FieldDecorator {
  const storable = Matches(/^(?:[^\p{Cc}\p{Cs}]|\s)*$/u, { message: 'text.control' });
  return (target, property) => {
    for (const decorate of [AsString({ trim: true }), IsNotEmpty(), MaxLength(maxLength), storable])
      decorate(target, property);
  };
}
