import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  HttpCode,
  Injectable,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Put,
  SerializeOptions,
} from '@nestjs/common';
import { IntersectionType, OmitType, PartialType, PickType } from '@nestjs/mapped-types';
import { ApiProperty, PartialType as SwaggerPartialType } from '@nestjs/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDateString,
  IsEmail,
  IsEnum,
  IsInt,
  IsNotEmpty,
  IsObject,
  IsOptional,
  IsString,
  Length,
  Matches,
  Max,
  Min,
  MinLength,
  Validate,
  ValidateIf,
  ValidatorConstraint,
} from 'class-validator';
import { seen } from './seen.js';

export enum Role {
  Admin = 'admin',
  Member = 'member',
}

class Team {
  id!: number;
  name!: string;
  @Exclude() inviteCode!: string;
}

export class User {
  id!: number;
  email!: string;
  firstName!: string;
  lastName!: string;
  nickname: string | null = null;
  createdAt!: Date;
  @Exclude() passwordHash!: string;
  @Expose({ groups: ['admin'] }) lastIp!: string;
  @Expose({ name: 'is_active' }) isActive!: boolean;
  @Expose({ since: 2 }) locale!: string;
  @Transform(({ value }) => value.name) role!: { name: string };
  @Type(() => Team) teams!: Team[];

  @Expose() get fullName(): string {
    return `${this.firstName} ${this.lastName}`;
  }
}

class UserCard {
  @Expose() id!: number;
  @Expose() @Transform(({ value }) => value.toLowerCase()) firstName!: string;
  @Expose() @Type(() => Team) teams!: Team[];
}

class UserSummary {
  @ApiProperty() id!: number;
  @ApiProperty() email!: string;
  @Exclude() passwordHash!: string;
}

@Injectable()
export class UsersService {
  rows() {
    return [1, 2].map((id) => ({
      id,
      email: `user${id}@example.com`,
      firstName: 'Ann',
      lastName: `Lee ${id}`,
      createdAt: new Date(Date.UTC(2024, 2, id)),
      passwordHash: 'hash',
      lastIp: '192.0.2.1',
      isActive: id === 1,
      locale: 'de',
      role: { name: Role.Member },
      teams: [{ id: 7, name: 'Desk', inviteCode: 'code' }],
    }));
  }

  all(): User[] {
    return this.rows().map((row) =>
      Object.assign(new User(), row, { teams: row.teams.map((team) => Object.assign(new Team(), team)) }),
    );
  }

  one(id: number): User {
    const user = this.all().find((each) => each.id === id);
    if (!user) throw new NotFoundException(`User ${id} was not found`);
    return user;
  }

  async isTaken(email: unknown): Promise<boolean> {
    return this.rows().some((row) => row.email === email);
  }
}

@ValidatorConstraint({ name: 'isFree', async: true })
@Injectable()
export class IsFree {
  constructor(private readonly users: UsersService) {}

  async validate(email: unknown) {
    return !(await this.users.isTaken(email));
  }

  defaultMessage() {
    return '$property $value is taken';
  }
}

export class CreateUser {
  @Validate(IsFree) @IsEmail() email!: string;
  @IsString() @MinLength(8) @Matches(/\d/, { message: 'Put a digit in the password' }) password!: string;
  @Transform(({ value }) => (typeof value === 'string' ? value.trim() : value))
  @IsString()
  @Length(2, 20)
  name!: string;
  @IsOptional() @IsInt() @Min(18) @Max(120) age?: number;
  @IsEnum(Role) role: Role = Role.Member;
  @IsOptional() @IsDateString() born?: string;
  @IsOptional() @IsBoolean() newsletter?: boolean;
  @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
  @IsOptional() @IsObject() settings?: Record<string, unknown>;
  @ValidateIf((user) => user.role === Role.Admin) @IsNotEmpty() reason?: string;
}

class UpdateUser extends PartialType(OmitType(CreateUser, ['password'])) {}
class ReplaceUser extends SwaggerPartialType(CreateUser) {}

class Device {
  @Expose({ name: 'device_id' }) @IsString() deviceId!: string;
}
class Login extends IntersectionType(PickType(CreateUser, ['password', 'name']), Device) {}

@Controller('users')
export class UsersController {
  constructor(private readonly users: UsersService) {}

  @Get() list() {
    return this.users.all();
  }

  @Get('page') async page() {
    return { items: this.users.all(), total: 2, next: null };
  }

  @Get('admin') @SerializeOptions({ groups: ['admin'] }) forAdmins() {
    return this.users.all();
  }

  @Get('old') @SerializeOptions({ version: 1, excludePrefixes: ['last'] }) old() {
    return this.users.one(1);
  }

  @Get('exposed') @SerializeOptions({ strategy: 'excludeAll' }) exposed() {
    return this.users.one(1);
  }

  @Get('cards') @SerializeOptions({ type: UserCard, excludeExtraneousValues: true }) cards() {
    return this.users.rows();
  }

  @Get('summaries') @SerializeOptions({ type: UserSummary }) summaries() {
    return this.users.rows().map(({ id, email, passwordHash }) => ({ id, email, passwordHash }));
  }

  @Get('summary') @SerializeOptions({ type: UserSummary }) summary() {
    return { id: 1, email: 'a@example.com', passwordHash: 'hash', visits: 3 };
  }

  @Get(':id') one(@Param('id', ParseIntPipe) id: number) {
    return this.users.one(id);
  }

  @Post() create(@Body() user: CreateUser) {
    if (user.name === 'root') throw new ConflictException('That name is reserved');
    return seen(user);
  }

  @Post('login') @HttpCode(200) login(@Body() login: Login) {
    return seen(login);
  }

  @Patch(':id') update(@Param('id') id: number, @Body() changes: UpdateUser) {
    return seen({ id, changes });
  }

  @Put(':id') replace(@Body() user: ReplaceUser, @Param('id', ParseIntPipe) id: number) {
    return seen({ id, user });
  }

  @Delete(':id') @HttpCode(204) remove(@Param('id', ParseIntPipe) id: number) {
    this.users.one(id);
  }
}

@Controller('staff')
@SerializeOptions({ groups: ['admin'] })
export class StaffController {
  constructor(private readonly users: UsersService) {}

  @Get() list() {
    return this.users.all();
  }

  @Get('public') @SerializeOptions({}) forAll() {
    return this.users.all();
  }
}
