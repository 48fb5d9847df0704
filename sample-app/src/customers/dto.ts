import { IsEmail, IsOptional, Matches } from 'class-validator';
import {
  AsBoolean,
  AsDate,
  AsDecimal,
  AsFile,
  AsInt,
  AsLocalDate,
  AsLong,
  AsString,
  Describe,
  Dict,
  Mask,
  OmitType,
  PageQuery,
  PartialType,
} from 'express-advice';
import { Column } from 'express-advice/sheets';
import { Text } from '../common';

export class NewCustomer {
  @Describe('title.name') @Column() @Text(80) name!: string;
  @Describe({ title: 'title.email', example: 'buyer@example.com' }) @Column() @Text(254) @IsEmail() email!: string;
  @Describe('title.phone')
  @Column()
  @AsString({ trim: true })
  @IsOptional()
  @Matches(/^\+?\d{7,15}$/, { message: 'phone.format' })
  phone?: string;
  @Describe('title.country')
  @Column()
  @AsString({ trim: true, case: 'upper' })
  @Dict('country', { validate: true })
  country!: string;
  @Describe('title.since')
  @Column()
  @AsLocalDate()
  @IsOptional()
  @Matches(/^(?:19|20)/, { message: 'since.range' })
  since?: string;
  @Describe('title.creditLimit')
  @Column()
  @AsDecimal({ scale: 2, min: 0, max: '9999999999.99' })
  @IsOptional()
  creditLimit?: string;
}

/** The columns of the short template, and of the import that takes all rows or none. */
export class CustomerContact extends OmitType(NewCustomer, ['since', 'creditLimit']) {}

export class Customer extends NewCustomer {
  @AsLong() id!: bigint;
  @AsDate() createdAt!: Date;
  @AsBoolean() hasPhoto!: boolean;
}

/** A list shows only part of how to reach each customer. */
export class ListedCustomer extends Customer {
  @Mask({ email: true }) declare email: string;
  @Mask({ first: 3, last: 2 }) declare phone?: string;
}

/** It has the list's masks, so that a masked value which an edit form sends back changes nothing. */
export class CustomerChange extends PartialType(OmitType(ListedCustomer, ['id', 'createdAt', 'hasPhoto'])) {}

/** No SVG, which may hold scripts. */
export class NewPhoto {
  @Describe('title.photo') @AsFile({ maxBytes: '1mb', types: ['image/png', 'image/jpeg', 'image/webp'] }) photo!: File;
}

@Describe({ description: 'Why a customer cannot be deleted' })
export class InUse {
  @Describe({ description: 'How many orders the customer has' }) @AsInt() orders!: number;
}

export class CustomerFilter extends PageQuery({ sort: ['id', 'name', 'country', 'createdAt'] }) {}
