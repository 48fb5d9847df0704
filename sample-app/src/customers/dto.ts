import { IsEmail, IsOptional, Matches } from 'class-validator';
import {
  AsDate,
  AsDecimal,
  AsLocalDate,
  AsLong,
  AsString,
  Dict,
  Mask,
  OmitType,
  PageQuery,
  PartialType,
} from 'express-advice';
import { Column } from 'express-advice/sheets';
import { Text } from '../common';

export class NewCustomer {
  @Column('title.name') @Text(80) name!: string;
  @Column('title.email') @Text(254) @IsEmail() email!: string;
  @Column('title.phone')
  @AsString({ trim: true })
  @IsOptional()
  @Matches(/^\+?\d{7,15}$/, { message: 'phone.format' })
  phone?: string;
  @Column('title.country')
  @AsString({ trim: true, case: 'upper' })
  @Dict('country', { validate: true })
  country!: string;
  @Column('title.since')
  @AsLocalDate()
  @IsOptional()
  @Matches(/^(?:19|20)/, { message: 'since.range' })
  since?: string;
  @Column('title.creditLimit')
  @AsDecimal({ scale: 2, min: 0, max: '9999999999.99' })
  @IsOptional()
  creditLimit?: string;
}

/** The columns of the short template, and of the import that takes all rows or none. */
export class CustomerContact extends OmitType(NewCustomer, ['since', 'creditLimit']) {}

export class Customer extends NewCustomer {
  @AsLong() id!: bigint;
  @AsDate() createdAt!: Date;
}

/** A list shows only part of how to reach each customer. */
export class ListedCustomer extends Customer {
  @Mask({ email: true }) declare email: string;
  @Mask({ first: 3, last: 2 }) declare phone?: string;
}

/** It has the list's masks, so that a masked value which an edit form sends back changes nothing. */
export class CustomerChange extends PartialType(OmitType(ListedCustomer, ['id', 'createdAt'])) {}

export class CustomerFilter extends PageQuery({ sort: ['id', 'name', 'country', 'createdAt'] }) {}
