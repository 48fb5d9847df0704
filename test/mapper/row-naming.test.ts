import { Exclude, Expose } from 'class-transformer';
import { AsString, annotate, createMapper, Mask, OmitType } from 'express-advice';
import { expect, test } from 'vitest';

const mapper = createMapper({ rowNaming: 'snake_case', onWarning() {} });
const classOf = (fields) => annotate(class {}, fields);

test.for([
  ['userIDs', 'user_ids'],
  ['userIDs', 'user_i_ds'],
  ['userID', 'user_id'],
  ['imageURLs', 'image_urls'],
  ['userIDsByURL', 'user_ids_by_url'],
  ['HTMLBody', 'html_body'],
  ['HTMLBodyURLs', 'html_body_urls'],
  ['addressLine1', 'address_line1'],
  ['addressLine1', 'address_line_1'],
  ['sha256Hash', 'sha_256_hash'],
  ['is2FAEnabled', 'is_2fa_enabled'],
  ['lastIPv4Address', 'last_ipv4_address'],
  ['iOSVersion', 'ios_version'],
  ['oAuth2Token', 'oauth2_token'],
])('%s is read from %s', async ([property, column]) => {
  const type = classOf({ [property]: [AsString()] });
  for (const value of ['a', null])
    expect(await mapper.write({ [column]: value }, { type })).toEqual({ [property]: value });
  const kebab = { [column.replaceAll('_', '-')]: 'a' };
  expect(await mapper.write(kebab, { type, rowNaming: 'kebab-case' })).toEqual({ [property]: 'a' });
});

test("a getter finds the column too, and so does a field in a model's storage", async () => {
  class Team {
    @Expose() userIDs;
    @Expose() get size() {
      return this.userIDs.length;
    }
  }
  class Model {
    dataValues = { user_ids: [1] };
  }
  for (const row of [{ user_ids: [1] }, new Model()])
    expect(await mapper.write(row, { type: Team })).toEqual({ userIDs: [1], size: 1 });
});

test('the name on the wire has one spelling', async () => {
  const type = classOf({ userIDs: [AsString()] });
  const snake = createMapper({ naming: 'snake_case', rowNaming: 'snake_case' });
  expect(await snake.write({ user_ids: 'a' }, { type })).toEqual({ user_i_ds: 'a' });
});

test("another field's column is not taken", async () => {
  const Both = classOf({ userIDs: [AsString()], userIds: [Exclude()] });
  for (const type of [Both, OmitType(Both, ['userIds'])])
    expect(await mapper.write({ user_ids: 'secret' }, { type })).toEqual({});
});

test.for([
  [{ user_ids: [Expose()] }, { userIDs: 'secret' }],
  [{ user_ids: [Mask({ last: 1 })] }, { userIDs: '*****t' }],
  [{ user_ids: [Exclude()] }, {}],
  [{ userIds: [Exclude()] }, {}],
  [{ userIDs: [Expose()], user_ids: [Exclude()] }, {}],
])("the row's own class still governs the column: %#", async ([fields, written]) => {
  const row = Object.assign(new (classOf(fields))(), { user_ids: 'secret' });
  expect(await mapper.write(row, { type: classOf({ userIDs: [AsString()] }) })).toEqual(written);
});
