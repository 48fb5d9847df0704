import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  Headers,
  Param,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseEnumPipe,
  ParseFloatPipe,
  ParseIntPipe,
  ParseUUIDPipe,
  Post,
  Query,
} from '@nestjs/common';
import { Expose, Transform, Type } from 'class-transformer';
import {
  ArrayMaxSize,
  ArrayMinSize,
  IsArray,
  IsBoolean,
  IsDate,
  IsDefined,
  IsEnum,
  IsIn,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsOptional,
  IsPositive,
  IsString,
  IsUUID,
  Length,
  Max,
  Min,
  ValidateNested,
} from 'class-validator';
import { seen } from './seen.js';

enum Priority {
  Low = 1,
  High = 2,
}

enum Status {
  New = 'new',
  Paid = 'paid',
}

class Address {
  @IsString() @IsNotEmpty() city!: string;
  @Length(2, 2, { message: 'Give the country as two letters' }) country!: string;
}

class Extra {
  @IsIn(['wrap', 'card']) kind!: string;
}

export class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) qty!: number;
  @IsNumber({ maxDecimalPlaces: 2 }) @IsPositive() price!: number;
  @IsOptional() @Type(() => Number) @IsInt() @Max(50) discount?: number;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Extra) extras?: Extra[];
}

class CreateOrder {
  @IsUUID() customerId!: string;
  @IsEnum(Priority) priority!: Priority;
  @Type(() => Date) @IsDate() dueAt!: Date;
  @IsDefined() @ValidateNested() @Type(() => Address) address!: Address;
  @IsArray() @ArrayMinSize(1) @ArrayMaxSize(3) @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
  @IsOptional() @IsString() note?: string;
  @Expose({ name: 'bill_to' }) @IsOptional() @ValidateNested() @Type(() => Address) billTo?: Address;
}

class Paging {
  @IsOptional() @Type(() => Number) @IsInt() @Min(1) page: number = 1;
  @IsOptional() @Type(() => Number) @IsInt() @Max(100) limit?: number;
}

class OrderFilter extends Paging {
  @IsOptional() @IsEnum(Status) status?: Status;
  @IsOptional() @IsString() search?: string;
  @IsOptional() @Type(() => Date) @IsDate() since?: Date;
  @IsOptional() @Transform(({ value }) => value === 'true') @IsBoolean() paid?: boolean;
  @IsOptional() @Type(() => Boolean) @IsBoolean() gift?: boolean;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() @IsArray() @Type(() => Number) @IsInt({ each: true }) ids?: number[];
  @IsOptional()
  @Transform(({ value }) => String(value).split(','))
  @IsIn(['id', 'total'], { each: true })
  sort?: string[];
  @IsOptional() @IsInt() year?: number;
}

class LineKey {
  @IsUUID() order!: string;
  @Type(() => Number) @IsInt() @Min(1) line!: number;
}

@Controller('orders')
export class OrdersController {
  @Get() list(@Query() filter: OrderFilter) {
    return seen(filter);
  }

  @Get('keyed') keyed(
    @Query('page') page?: number,
    @Query('search') search?: string,
    @Query('paid') paid?: boolean,
    @Query('status') status?: Status,
    @Query('tags') tags?: string[],
    @Query('since') since?: Date,
  ) {
    return seen({ page, search, paid, status, tags, since });
  }

  @Get('piped') piped(
    @Query('page', new DefaultValuePipe(1), ParseIntPipe) page: number,
    @Query('total', new ParseFloatPipe({ optional: true })) total?: number,
    @Query('paid', new DefaultValuePipe(false), ParseBoolPipe) paid?: boolean,
    @Query('status', new ParseEnumPipe(Status, { optional: true })) status?: Status,
    @Query('ids', new ParseArrayPipe({ items: Number, optional: true })) ids?: number[],
    @Query('limit', new DefaultValuePipe(20)) limit?: number,
  ) {
    return seen({ page, total, paid, status, ids, limit });
  }

  @Get('untyped/:a') untyped(
    @Query() query: Record<string, unknown>,
    @Param() params: { a: string },
    @Headers('x-count') count: number,
  ) {
    return seen({ query, params, count });
  }

  @Get(':id') one(@Param('id', ParseUUIDPipe) id: string) {
    return seen(id);
  }

  @Get(':order/lines/:line') line(@Param() key: LineKey, @Query() paging: Paging) {
    return seen({ key, paging });
  }

  @Post() create(@Body() order: CreateOrder) {
    return seen(order);
  }

  @Post('move') move(
    @Body('address') address: Address,
    @Body('note') note: string,
    @Body('floor') floor: number,
    @Body('count', ParseIntPipe) count: number,
  ) {
    return seen({ address, note, floor, count });
  }

  @Post('twice') twice(@Body() address: Address, @Body() whole: unknown) {
    return seen({ address, whole });
  }

  @Post('lines') lines(@Body(new ParseArrayPipe({ items: Line })) lines: Line[]) {
    return seen(lines);
  }

  @Post('unchecked') unchecked(@Body() lines: Line[]) {
    return seen(lines);
  }

  @Post('anything') anything(@Body() body: unknown) {
    return seen(body);
  }
}
