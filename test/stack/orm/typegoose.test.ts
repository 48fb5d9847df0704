import { getDiscriminatorModelForClass, getModelForClass, PropType, prop } from '@typegoose/typegoose';
import { Exclude, Expose, Type } from 'class-transformer';
import { AsString, annotate, Mask } from 'express-advice';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { sent } from '../../support/answers';

const _id = '65e6ed200000000000000001';
const text = () => prop({ type: String });

/** Typegoose keeps its models by name, so each set of them has a prefix. */
function models(prefix) {
  const named = (name) => ({ options: { customName: prefix + name } });
  class Card {
    @text() @Mask({ last: 2 }) no;
  }
  class User {
    @text() @AsString() name;
    @text() @Exclude() password;
    @prop({ type: () => [Card], _id: false }, PropType.ARRAY) @Type(() => Card) cards;
  }
  class Admin extends User {
    @text() @AsString() level;
    @text() desk;
  }
  class Post {
    @prop({ type: mongoose.Schema.Types.ObjectId, ref: `${prefix}User` }) @Type(() => User) author;
  }
  const Users = getModelForClass(User, named('User'));
  const Admins = getDiscriminatorModelForClass(Users, Admin, 'admin', named('Admin'));
  const stored = { _id, name: 'Ann', password: 'hunter2', cards: [{ no: '4242' }] };
  const user = Users.hydrate(stored);
  const post = Object.assign(getModelForClass(Post, named('Post')).hydrate({ _id }), { author: user });
  return { User, Admin, Post, Users, user, post, admin: Admins.hydrate({ ...stored, level: 'top', desk: 'B2' }) };
}

const USER = { name: 'Ann', cards: [{ no: '**42' }] };

describe('typegoose', () => {
  test("a document is no instance of its class, so the class's decorators do not reach it", async () => {
    const { User, user } = models('Bare');
    expect(user).not.toBeInstanceOf(User);
    expect(await sent(user)).toMatchObject({ password: 'hunter2' });
  });

  test('annotate on the model holds everywhere: populated, in a discriminator and under a DTO', async () => {
    const { Users, user, post, admin } = models('Annotated');
    annotate(Users, { password: [Exclude()], 'cards.no': [Mask({ last: 2 })] });
    expect(await sent([user, post, admin])).toEqual([
      { _id, ...USER },
      { _id, author: { _id, ...USER } },
      { _id, ...USER, __t: 'admin', level: 'top', desk: 'B2' },
    ]);
    const returns = annotate(class {}, { author: [Expose()] });
    expect(await sent(post, { returns })).toEqual({ author: { _id, ...USER } });
  });

  test('the class as returns holds, and for a populated document that has @Type', async () => {
    const { User, Admin, Post, user, post, admin } = models('Returned');
    expect(await sent([user, admin], { returns: [User] })).toEqual([USER, USER]);
    expect(await sent(admin, { returns: Admin })).toEqual({ ...USER, level: 'top' });
    expect(await sent(post, { returns: Post })).toEqual({ author: USER });
  });
});

test('the same two ways hold for a class that is given to loadClass', async () => {
  class Person {
    @AsString() name;
    @Exclude() password;
    @Expose() get greeting() {
      return `hi ${this.name}`;
    }
  }
  const hydrated = (name, fields) => {
    const schema = new mongoose.Schema({ name: String, password: String }).loadClass(Person);
    return annotate(mongoose.model(name, schema), fields).hydrate({ _id, name: 'Ann', password: 'hunter2' });
  };
  expect(await sent(hydrated('Loaded', {}), { returns: Person })).toEqual({ name: 'Ann', greeting: 'hi Ann' });
  expect(await sent(hydrated('Guarded', { password: [Exclude()] }))).toEqual({ _id, name: 'Ann' });
});
