import { EntitySchema, MikroORM, wrap } from '@mikro-orm/postgresql';
import { Exclude, Expose } from 'class-transformer';
import { annotate } from 'express-advice';
import mongoose from 'mongoose';
import { expect, onTestFinished, test } from 'vitest';
import { sent } from '../../support/answers';

// Both ORMs read a model through a helper that points back at it, which a trial of `toJSON` must not follow.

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
