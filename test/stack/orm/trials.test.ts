import { EntitySchema, MikroORM, wrap } from '@mikro-orm/postgresql';
import { Exclude, Expose } from 'class-transformer';
import { annotate } from 'express-advice';
import mongoose from 'mongoose';
import { DataTypes, Sequelize } from 'sequelize';
import { expect, onTestFinished, test } from 'vitest';
import { sent } from '../../support/answers';

// An ORM may read a hidden value through a getter, or through a helper that points back at the model.

const hidden = () => ({ positive: [Exclude()], rate: [Exclude()] });
const moving = ({ positive, rate }) => ({ flag: positive, hourly: rate, isNew: true });

test('a short value is found in a Mongoose document whose nested objects were read', async () => {
  const schema = new mongoose.Schema({ positive: Boolean, rate: Number, home: { city: String, floor: Number } });
  schema.methods.toJSON = function () {
    return { ...moving(this), city: this.home.city, level: this.home.floor };
  };
  const Patient = annotate(mongoose.model('Patient', schema), { ...hidden(), 'home.floor': [Exclude()] });
  const patient = Patient.hydrate({ positive: true, rate: 85, home: { city: 'Bonn', floor: 3 } });
  expect(await sent(patient)).toEqual({ isNew: true, city: 'Bonn' });
  expect([patient.positive, patient.rate, patient.home.floor]).toEqual([true, 85, 3]);
});

test("and in what MikroORM's toObject gives", async () => {
  class Patient {
    toJSON() {
      return moving(wrap(this).toObject());
    }
  }
  annotate(Patient, hidden());
  const properties = { id: { type: 'int', primary: true }, positive: { type: 'boolean' }, rate: { type: 'int' } };
  const entities = [new EntitySchema({ class: Patient, properties })];
  const orm = await MikroORM.init({ entities, dbName: 'none', connect: false, metadataCache: { enabled: false } });
  onTestFinished(() => orm.close());
  expect(await sent(orm.em.fork().merge(Patient, { id: 7, positive: true, rate: 85 }))).toEqual({ isNew: true });
});

test('a closed Mongoose model that exposes its id does not send _id', async () => {
  const schema = new mongoose.Schema({ name: String }, { toJSON: { virtuals: true } });
  const Tag = annotate(mongoose.model('Tag', schema), { id: [Expose()] }, [Exclude()]);
  const id = '65e6ed200000000000000001';
  expect(await sent(Tag.hydrate({ _id: id, name: 'a' }))).toEqual({ id });
});

test("what Mongoose's getters and virtuals give is known under another key", async () => {
  const transform = (_, { bank, otp }) => ({ payout: bank, code: otp });
  const iban = { type: String, get: (stored) => `DE${stored}` };
  const schema = new mongoose.Schema({ bank: { iban, bic: String } }, { toJSON: { getters: true, transform } });
  schema.virtual('otp').get(() => 'secret');
  const Payee = annotate(mongoose.model('Payee', schema), { 'bank.iban': [Exclude()], otp: [Exclude()] });
  expect(await sent(Payee.hydrate({ bank: { iban: '8937', bic: 'X' } }))).toEqual({ payout: { bic: 'X' } });
});

test("and what Sequelize's give, for a closed model too", async () => {
  const sequelize = new Sequelize({ dialect: 'postgres' });
  function modelOf(name) {
    function get() {
      return JSON.parse(this.getDataValue('meta'));
    }
    return sequelize.define(name, {
      meta: { type: DataTypes.TEXT, get },
      otp: { type: DataTypes.VIRTUAL, get: () => 'secret' },
    });
  }
  const open = annotate(modelOf('Open'), { 'meta.token': [Exclude()], otp: [Exclude()] });
  const closed = annotate(modelOf('Closed'), { otp: [Exclude()] }, [Exclude()]);
  const holding = (type) => ({
    user: type.build({ meta: '{"token":"hunter2","theme":"dark"}' }),
    toJSON() {
      return { ...this.user.meta, code: this.user.otp };
    },
  });
  expect(await sent([holding(open), holding(closed)])).toEqual([{ theme: 'dark' }, {}]);
});
