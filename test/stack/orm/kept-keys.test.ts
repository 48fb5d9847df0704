import { Exclude } from 'class-transformer';
import { AsString, annotate, createMapper, Mask, PartialType } from 'express-advice';
import mongoose from 'mongoose';
import { DataTypes, Sequelize } from 'sequelize';
import { expect, test } from 'vitest';

const mapper = createMapper({ unknownFields: 'keep' });

test("a class that is derived from a Mongoose model keeps no alias of a hidden field, nor a mask's echo", async () => {
  const schema = new mongoose.Schema({ r: { type: String, alias: 'role' }, p: { type: String, alias: 'phone' } });
  const Agent = annotate(mongoose.model('Agent', schema), { r: [Exclude()], p: [Mask({ last: 2 })] });
  expect({ ...(await mapper.read({ role: 'admin', phone: '***45', note: 'n' }, PartialType(Agent))) }).toEqual({
    note: 'n',
  });
});

test("a client cannot turn Sequelize's insert into an update", async () => {
  const model = new Sequelize({ dialect: 'postgres' }).define('Policy', { no: DataTypes.TEXT });
  const policy = await mapper.read({ no: 'P-1', isNewRecord: false }, annotate(model, { no: [AsString()] }));
  expect([policy.no, policy.isNewRecord]).toEqual(['P-1', true]);
});
