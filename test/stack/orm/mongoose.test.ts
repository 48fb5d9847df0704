import { Exclude, Expose, Type } from 'class-transformer';
import {
  AsBytes,
  AsDate,
  AsDecimal,
  AsInt,
  AsLong,
  AsMap,
  AsNumber,
  AsString,
  annotate,
  Dict,
  Mask,
} from 'express-advice';
import mongoose from 'mongoose';
import { expect, test } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { field } from '../../support/mapping';

// `hydrate` makes the documents that a query would, so no server is needed.

const { Schema, mongo } = mongoose;
const ID = '65e6ed200000000000000001';
const POST_ID = '65e6ed200000000000000002';
const dropPassword = (_, { password: __, ...rest }) => rest;

const User = annotate(
  mongoose.model(
    'User',
    new Schema(
      { name: String, password: String, token: String, phones: [String], born: Date, pay: Schema.Types.Decimal128 },
      { toJSON: { transform: dropPassword } },
    ),
  ),
  {
    token: [Exclude()],
    phones: [Mask({ last: 2 })],
    born: [AsDate({ format: 'YYYY' })],
    pay: [AsDecimal({ scale: 2 })],
  },
);
const Post = mongoose.model(
  'Post',
  new Schema({
    author: { type: Schema.Types.ObjectId, ref: 'User' },
    notes: [new Schema({ text: String, ip: String }, { _id: false })],
    counts: { type: Map, of: Number },
  }),
);

const stored = {
  _id: ID,
  name: 'Ann',
  password: 'hunter2',
  token: 'abcdef',
  phones: ['12345'],
  born: new Date(0),
  pay: '2.5',
};
const USER = { _id: ID, name: 'Ann', phones: ['***45'], born: '1970', pay: '2.50' };
const post = () => Post.hydrate({ _id: POST_ID, author: ID, notes: [{ text: 'a', ip: '10.1' }], counts: { up: 1 } });
const populated = () => Object.assign(post(), { author: User.hydrate(stored) });

class Author {
  @AsString() id;
  @AsString() name;
  @Expose() get greeting() {
    return `hi ${this.name}`;
  }
}
class Note {
  @AsString() text;
  @Exclude() ip;
}
class Article {
  @Type(() => Author) author;
  @Type(() => Note) notes;
  @AsMap() @AsInt() counts;
}

test("a document's decorators hold, alone and populated into one that has none", async () => {
  expect(await sent(User.hydrate(stored))).toEqual(USER);
  expect(await sent(populated())).toEqual({
    _id: POST_ID,
    author: USER,
    notes: [{ text: 'a', ip: '10.1' }],
    counts: { up: 1 },
  });
});

test('under @Type a document sends no more than its toJSON does', async () => {
  class Item {
    @Exclude() _id;
  }
  class Page {
    @Type(() => Item) items = [User.hydrate(stored)];
    @Type(() => Article) first = post();
  }
  const { _id, ...user } = USER;
  expect(await sent(new Page())).toEqual({
    items: [user],
    first: { _id: POST_ID, author: ID, notes: [{ text: 'a' }], counts: { up: 1 } },
  });
});

test('the usual transform from _id to id keeps the id, though _id is excluded', async () => {
  const transform = (_, { _id, ...rest }) => ({ id: _id, ...rest });
  const Tag = annotate(mongoose.model('Tag', new Schema({ name: String }, { toJSON: { transform } })), {
    _id: [Exclude()],
  });
  expect(await sent(Tag.hydrate({ _id: ID, name: 'a' }))).toEqual({ id: ID, name: 'a' });
});

test('returns reads documents, subdocuments and maps, and its getters do too', async () => {
  expect(await sent(populated(), { returns: Article })).toEqual({
    author: { id: ID, name: 'Ann', greeting: 'hi Ann' },
    notes: [{ text: 'a' }],
    counts: { up: 1 },
  });
});

test('a ref that is not populated is left out and reported, or is text where text is declared', async () => {
  const { json, warnings } = await answerTo(post(), { returns: Article });
  expect([Object.keys(json), warnings]).toEqual([
    ['notes', 'counts'],
    [expect.stringMatching(/^author is left out.*populate it/)],
  ]);
  expect(await sent(post(), { returns: { author: String } })).toEqual({ author: ID });
});

test('a populated document is no text', async () => {
  const { status, text, errors } = await answerTo(populated(), { returns: { author: String } });
  expect([status, errors]).toEqual([500, [expect.stringMatching(/^Cannot write author: it must be a string/)]]);
  expect(text + errors).not.toContain('hunter2');
});

test('@Dict labels an ObjectId, and a list of them', async () => {
  const labelled = annotate(class {}, { owner: [Dict({ [ID]: 'Ann' })], owners: [Dict({ [ID]: 'Ann' })] });
  const id = new mongo.ObjectId(ID);
  expect(await sent({ owner: id, owners: [id] }, { returns: labelled })).toEqual({
    owner: ID,
    ownerName: 'Ann',
    owners: [ID],
    ownersName: ['Ann'],
  });
});

test.for([
  [
    'Decimal128',
    AsDecimal({ scale: 2 }),
    mongo.Decimal128.fromString('12345678901234567890.5'),
    '12345678901234567890.50',
  ],
  ['Decimal128 with an exponent', AsDecimal(), mongo.Decimal128.fromString('1.5E+3'), '1500'],
  ['Long', AsLong(), mongo.Long.fromString('-9007199254740993'), '-9007199254740993'],
  ['Int32', AsInt(), new mongo.Int32(7), 7],
  ['Double', AsNumber(), new mongo.Double(2.5), 2.5],
  ['Binary', AsBytes(), new mongo.Binary(Buffer.from('abc')), 'YWJj'],
  ['UUID', AsString(), new mongo.UUID('123e4567-e89b-42d3-a456-426614174000'), '123e4567-e89b-42d3-a456-426614174000'],
])('%s is written under its kind', async ([, decorator, value, written]) => {
  expect(await field(decorator).write(value)).toBe(written);
});

test("an ObjectId's hex is not taken for base64", async () => {
  await expect(field(AsBytes()).write(new mongo.ObjectId(ID))).rejects.toThrow(/must be base64/);
});
