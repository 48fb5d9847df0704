import { IsEmail, IsOptional, Matches } from 'class-validator';
import { AsDate, AsLong, AsString, Dict, Mask } from 'express-advice';
import { Text } from '../common';

export class NewCustomer {
  @Text(80) name!: string;
  @Text(254) @IsEmail() email!: string;
  @AsString({ trim: true }) @IsOptional() @Matches(/^\+?\d{7,15}$/, { message: 'phone.format' }) phone?: string;
  @AsString({ trim: true, case: 'upper' }) @Dict('country', { validate: true }) country!: string;
}

export class Customer extends NewCustomer {
  @AsLong() id!: bigint;
  @AsDate() createdAt!: Date;
}

/** A list shows only part of how to reach each customer. */
export class ListedCustomer extends Customer {
  @Mask({ email: true }) declare email: string;
  @Mask({ first: 3, last: 2 }) declare phone?: string;
}
