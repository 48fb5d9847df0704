import { IsBoolean, IsEmail, IsInt, IsOptional, IsString, IsUUID, Length, MaxLength, Min } from 'class-validator';
import { AsDate } from '../../dist';

/** The second shape: wide and flat, with many nulls, ISO dates and rules on text. */
export class Account {
  @IsUUID() id!: string;
  @IsEmail() email!: string;
  @IsString() @Length(3, 30) login!: string;
  @IsString() @MaxLength(60) givenName!: string;
  @IsString() @MaxLength(60) familyName!: string;
  @IsOptional() @IsString() @MaxLength(60) nickname!: string | null;
  @IsOptional() @IsString() @MaxLength(20) phone!: string | null;
  @IsOptional() @IsString() @MaxLength(120) street!: string | null;
  @IsOptional() @IsString() @MaxLength(60) city!: string | null;
  @IsOptional() @IsString() @Length(2, 2) region!: string | null;
  @IsOptional() @IsString() @MaxLength(500) remark!: string | null;
  @IsOptional() @IsUUID() managerId!: string | null;
  @IsInt() @Min(0) logins!: number;
  @IsOptional() @IsInt() quota!: number | null;
  @IsBoolean() active!: boolean;
  @IsOptional() @IsBoolean() verified!: boolean | null;
  @AsDate() createdAt!: Date;
  @AsDate() updatedAt!: Date;
  @AsDate() @IsOptional() lastSeenAt!: Date | null;
  @AsDate() @IsOptional() closedAt!: Date | null;
}

/** As plain rows. About two fifths of the values are null. */
export function makeAccounts(count: number): Account[] {
  const uuid = (seed: number) => `${(0x1000_0000 + seed * 7919).toString(16)}-9b1d-4eb4-8bad-2b0d7b3dcb6d`;
  const rows = Array.from({ length: count }, (_, index) => {
    const sometimes = <T>(every: number, value: T) => (index % every === 0 ? value : null);
    const at = (days: number) => new Date(Date.UTC(2024, 0, days + index, 9, index % 60, 7, index * 37));
    return {
      id: uuid(index),
      email: `user.${index}@example.com`,
      login: `user${index}`,
      givenName: `Given ${index}`,
      familyName: `Family ${index}`,
      nickname: sometimes(5, 'Nick'),
      phone: sometimes(2, '+12025550100'),
      street: sometimes(4, `${index} Sample Street`),
      city: sometimes(4, 'Sampleton'),
      region: sometimes(4, 'NY'),
      remark: sometimes(10, 'Prefers to be written to'),
      managerId: sometimes(3, uuid(index + 1)),
      logins: index * 3,
      quota: sometimes(6, 500),
      active: index % 7 > 0,
      verified: sometimes(3, true),
      createdAt: at(1),
      updatedAt: at(40),
      lastSeenAt: sometimes(2, at(50)),
      closedAt: sometimes(20, at(60)),
    };
  });
  // Through JSON, so that the strings are flat, as a database driver's are.
  return JSON.parse(JSON.stringify(rows), (key, value) => (key.endsWith('At') && value ? new Date(value) : value));
}
