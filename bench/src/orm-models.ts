import { EntitySchema, MikroORM, wrap } from '@mikro-orm/postgresql';
import { Exclude, Expose } from 'class-transformer';
import mongoose from 'mongoose';
import { Model as ObjectionModel } from 'objection';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { annotate, Mask } from '../../dist';

/** The ORM's own `toJSON`, or one that adds keys, which the class declares or does not. */
export type Style = 'own' | 'declared' | 'undeclared';

type Row = ReturnType<typeof makeRows>[number];
type Type = new (...args: never[]) => object;

/** Gives a function that turns a driver's row into a model. No database is needed. */
export type Orm = (style: Style) => Promise<(row: Row) => object>;

export function makeRows(count: number) {
  const rows = Array.from({ length: count }, (_, index) => ({
    id: index + 1,
    name: `Customer ${index}`,
    email: `user.${index}@example.com`,
    phone: `+1202555${String(index).padStart(4, '0')}`,
    password: `$2b$10$${(index * 7919).toString(36).padStart(53, 'x')}`,
    status: ['new', 'active', 'closed'][index % 3] as string,
    country: ['DE', 'US', 'CN', 'BR'][index % 4] as string,
    price: 1000 + index,
    cost: 500 + index,
    verified: index % 2 === 0,
  }));
  // Through JSON, so that the strings are flat, as a database driver's are.
  const flat = JSON.parse(JSON.stringify(rows)) as typeof rows;
  return flat.map((row) => ({ ...row, createdAt: new Date(Date.UTC(2024, 0, 1, 0, row.id)) }));
}

export const HIDDEN = ['password', 'cost', 'verified'];

/** A number that is some other row's hidden cost, a flag that equals this row's hidden one half the time, and a group. */
function added({ price, status, country }: Row) {
  return { total: 2 * price, isActive: status === 'active', info: { status, country } };
}

function decorate(type: Type, style: Style, plain: (model: never) => object): void {
  const hidden = Object.fromEntries(HIDDEN.map((field) => [field, [Exclude()]]));
  const declared = style === 'declared' && { total: [Expose()], isActive: [Expose()], info: [Expose()] };
  annotate(type, { ...hidden, phone: [Mask({ last: 4 })], ...declared });
  if (style === 'own') return;
  type.prototype.toJSON = function toJSON(this: Row) {
    return Object.assign(plain(this as never), added(this));
  };
}

const kindsOf = <T>(kinds: Record<'string' | 'number' | 'boolean' | 'object', T>) =>
  Object.fromEntries(
    Object.entries(makeRows(1)[0] as Row).map(([key, value]) => [key, kinds[typeof value as 'string']]),
  );

export const ORMS: Record<string, Orm> = {
  // TypeORM's entities are instances of the app's class, with the columns assigned and no toJSON.
  async TypeORM(style) {
    class Customer {}
    decorate(Customer, style, (model: Row) => ({ ...model }));
    return (row) => Object.assign(new Customer(), row);
  },

  async Sequelize(style) {
    class Customer extends Model {}
    const { TEXT, INTEGER, BOOLEAN, DATE } = DataTypes;
    const columns = kindsOf<DataTypes.DataType>({ string: TEXT, number: INTEGER, boolean: BOOLEAN, object: DATE });
    const sequelize = new Sequelize({ dialect: 'postgres' });
    Customer.init({ ...columns, id: { type: INTEGER, primaryKey: true } }, { sequelize, timestamps: false });
    decorate(Customer, style, (model: Customer) => Model.prototype.toJSON.call(model));
    return (row) => Customer.build(row, { isNewRecord: false, raw: true });
  },

  async Mongoose(style) {
    const columns = kindsOf<unknown>({ string: String, number: Number, boolean: Boolean, object: Date });
    const Customer = mongoose.model(style, new mongoose.Schema(columns as mongoose.SchemaDefinition));
    const { toJSON } = Customer.prototype;
    decorate(Customer, style, (model: object) => toJSON.call(model));
    return (row) => Customer.hydrate({ _id: new mongoose.Types.ObjectId(), ...row });
  },

  async MikroORM(style) {
    class Customer {}
    decorate(Customer, style, (model: Customer) => wrap(model).toObject());
    const types = kindsOf({
      string: { type: 'text' },
      number: { type: 'int' },
      boolean: { type: 'boolean' },
      object: { type: 'datetime' },
    });
    const properties = { ...types, id: { type: 'int', primary: true } };
    const entities = [new EntitySchema({ class: Customer, properties } as never)];
    const orm = await MikroORM.init({ entities, dbName: 'none', connect: false });
    return (row) => orm.em.fork().create(Customer, row, { managed: true, persist: false });
  },

  async Objection(style) {
    class Customer extends ObjectionModel {
      static override tableName = 'customers';
    }
    decorate(Customer, style, (model: Customer) => ObjectionModel.prototype.toJSON.call(model));
    return (row) => Customer.fromDatabaseJson(row);
  },
};
