import { IsEmail, Min } from 'class-validator';
import { AsInt, route } from 'express-advice';
import { Column, csv, importOf } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

class Signup {
  @AsInt() age;
  @AsInt() @Min(1) seats;
  @IsEmail() email;
}

const signup = (app) =>
  app.post(
    '/',
    route({ body: Signup }, () => 1),
  );
const said = async ({ post }, language) =>
  (await post('/', { seats: 0, email: 'x' }, { 'accept-language': language })).json.errors.map(
    ({ message }) => message,
  );

onBothVersions('the built-in languages', ({ serve }) => {
  test.each([
    ['de', 'de-AT', 'age: Eine Angabe ist erforderlich', 'Nicht gefunden'],
    ['de-CH', 'de', 'age: Eine Angabe ist erforderlich', 'Nicht gefunden'],
    ['es-419', 'es-MX', 'age: este dato es obligatorio', 'No encontrado'],
    ['fr_CA', 'fr-CA', 'age : une valeur est obligatoire', 'Introuvable'],
    ['pt-BR', 'PT', 'age: o preenchimento é obrigatório', 'Não encontrado'],
    ['ja', 'ja-JP', 'ageは必須です', '見つかりません'],
  ])('the locale %s answers a client that asks for %s', async (locale, asked, required, notFound) => {
    const client = await serve({ locales: ['en', locale] }, signup);
    const { json, headers } = await client.get('/nope', { 'accept-language': asked });
    expect([(await said(client, asked))[0], json.message, headers.vary]).toEqual([
      required,
      notFound,
      'Accept-Language',
    ]);
  });

  test.each([[undefined], [['en', 'zh-CN']]])('a language that %j does not list is not spoken', async (locales) => {
    const client = await serve({ locales }, signup);
    for (const language of ['de', 'es', 'fr', 'pt', 'ja'])
      expect(await said(client, language)).toEqual([
        'age is required',
        'seats must not be less than 1',
        'email must be an email',
      ]);
  });

  test("the app's texts come first, by region and then by language, and ours fill the gaps", async () => {
    const messages = {
      de: { required: '{field} fehlt', min: '{field} ab {constraint1}' },
      'de-AT': { required: '{field} geht ab' },
      en: { isEmail: '{field} is no address' },
    };
    expect(await said(await serve({ locales: ['en', 'de-AT'], messages }, signup), 'de')).toEqual([
      'age geht ab',
      'seats ab 1',
      'email: Erwartet wird eine gültige E-Mail-Adresse',
    ]);
  });

  test('the rejected rows of an import are explained in the language, and the mended file imports', async () => {
    class Line {
      @Column('Menge') @AsInt() @Min(1) qty;
    }
    let rejected;
    const { post } = await serve({ locales: ['de'], unknownFields: 'reject' }, (app) =>
      app.post(
        '/',
        route({ body: importOf(Line), formats: [csv()] }, async ({ body }) => {
          for await (const _rows of body);
          rejected = await (await body.rejectedFile())?.text();
          return body.summary();
        }),
      ),
    );
    const upload = (text) => post('/', text, { 'content-type': 'text/csv' });
    await upload('Menge\n0\n');
    expect(rejected.trim().split('\r\n')).toEqual([
      'Menge,Grund der Ablehnung',
      '0,Menge: Der Wert darf nicht kleiner als 1 sein',
    ]);
    expect((await upload(rejected.replace('\n0', '\n2'))).data).toMatchObject({ accepted: 1, rejected: 0 });
  });
});
