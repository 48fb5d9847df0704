import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { compileExamples, moduleOf, PAGES } from '../support/manual';

const onField = (decorator) => `annotate(class {}, { field: [${decorator}] })`;
const decorator = (name, first = '') => [
  `Parameters<typeof ${name}>[${first ? 1 : 0}]`,
  onField(`${name}(${first}option)`),
];
const factory = (name) => [`Parameters<typeof ${name}>[0]`, `${name}(option)`];
const inAdvice = (name, refused = 'never') => [
  `Omit<NonNullable<ours.AdviceOptions['${name}']>, ${refused}>`,
  `advice({ ${name}: option })`,
];

/** For each heading that has options: their type, and a call that takes one of them. Both may use the page's own names. */
const SUBJECTS = {
  'decorators.md': {
    '@AsString': decorator('AsString'),
    '@AsInt': decorator('AsInt'),
    '@AsNumber': decorator('AsNumber'),
    '@AsLong': decorator('AsLong'),
    '@AsDecimal': decorator('AsDecimal'),
    '@AsBoolean': decorator('AsBoolean'),
    '@AsEnum': decorator('AsEnum', 'Size, '),
    '@AsDate': decorator('AsDate'),
    // Which formats the local kinds take depends on the kind, so those of @AsDate are only type-checked.
    '@AsLocalDate': ['Parameters<typeof AsLocalDate>[0]'],
    '@AsLocalTime': ['Parameters<typeof AsLocalTime>[0]'],
    '@AsLocalDateTime': ['Parameters<typeof AsLocalDateTime>[0]'],
    '@AsBytes': decorator('AsBytes'),
    '@AsFile': decorator('AsFile'),
    '@As': decorator('As', '{ read: String }, '),
    Lists: ['ours.EachOption'],
    '@AsObject': decorator('AsObject', '() => Address, '),
    '@AsJson': decorator('AsJson', '() => Address, '),
    '@AsMap': decorator('AsMap'),
    '@Unwrapped': decorator('Unwrapped'),
    '@Dict': decorator('Dict', "'country', "),
    '@Mask': decorator('Mask'),
    '@Describe': ['ours.DescribeOptions', onField('Describe(option)')],
    '@Column': ["import('express-advice/sheets').ColumnOptions", onField('Column(option)')],
    PageQuery: ['ours.PageQueryOptions', 'PageQuery(option)'],
  },
  'options.md': {
    advice: factory('advice'),
    limits: inAdvice('limits'),
    parser: inAdvice('parser'),
    validatorOptions: inAdvice(
      'validatorOptions',
      "'forbidUnknownValues' | 'dismissDefaultMessages' | 'enableDebugMessages' | 'validationError'",
    ),
    transformOptions: inAdvice('transformOptions', "'ignoreDecorators' | 'targetMaps' | 'exposeUnsetFields'"),
    adviceErrors: factory('adviceErrors'),
    route: [
      'Parameters<typeof route<ours.WireType, ours.WireType, ours.WireType, ours.WireType, ours.WireType, ours.WireType, ours.Contract["responses"]>>[0]',
      'route({ returns: [User], ...option })',
    ],
    reply: ['ours.ReplyOptions', 'reply(null, option)'],
    ApiError: ['ours.ApiErrorOptions', "new ApiError(400, 'No', option)"],
    BindingError: ['ours.BindingErrorOptions', 'new BindingError([], option)'],
    createMapper: factory('createMapper'),
    'mapper.read': ['ours.ReadOptions', "mapper.read('text', String, option)"],
    'mapper.write': ['ours.WriteOptions', 'mapper.write([], option)'],
    'mapper.schema': ['ours.SchemaOptions', 'mapper.schema(User, option)'],
    createDictionary: [
      'ours.DictionaryOptions',
      'createDictionary({ lookups: { user: () => [] }, ...option }).close()',
    ],
    'dictionary.label': ['ours.LabelOptions', "dictionary.label('country', 'DE', option)"],
    'dictionary.invalidate': ['ours.InvalidateOptions', "dictionary.invalidate('country', option)"],
    dictionaryRouter: ['ours.DictionaryRouterOptions', "dictionaryRouter(dictionary, { types: ['a'], ...option })"],
    redisCache: ['Parameters<typeof redisCache>[1]'],
    csv: factory('csv'),
    xlsx: factory('xlsx'),
    ndjson: factory('ndjson'),
    sse: factory('sse'),
    'body.reject': ["import('express-advice/sheets').RejectOptions<User>"],
    openApi: ['Parameters<typeof openApi>[1]', 'openApi(app, { info: document.info, ...option })'],
    AdviceModule: [
      'Parameters<typeof AdviceModule.forRootAsync>[0]',
      'AdviceModule.forRootAsync({ useFactory: () => ({}), ...option })',
    ],
  },
};

const read = (page) => readFileSync(`docs/${page}`, 'utf8');
const anchorOf = (name) => name.toLowerCase().replace(/\W/g, '');

/** A section's options are the rows of its tables, and those of other sections that its "It takes" paragraph links to. */
function sectionsOf(page) {
  const sections = Array.from(read(page).matchAll(/^### `?(.+?)`?\n(.*?)(?=^#|$(?!\n))/gms), ([, name, text]) => ({
    name,
    text,
    rows: Array.from(text.matchAll(/^\| `(\w+)` \|.*\| `(.+)` \|$/gm), ([, option, example]) => ({ option, example })),
  }));
  return sections.map(({ name, text, rows }) => {
    const links = text.match(/^It (?:also )?takes \[.*?\n$/ms)?.[0].matchAll(/\[(`[^\]]+`)\]\(#(\w+)\)/g) ?? [];
    const shared = Array.from(links).flatMap(([, options, anchor]) => {
      const owner = sections.find((section) => anchorOf(section.name) === anchor);
      return options.match(/\w+/g).flatMap((option) => owner.rows.filter((row) => row.option === option));
    });
    return { name, options: [...rows, ...shared] };
  });
}

test('each public function and class is in the reference once', () => {
  const api = readFileSync('test/package/api.txt', 'utf8').split('// Mentioned above')[0];
  const listed = [
    ...Object.keys(SUBJECTS).flatMap((page) => sectionsOf(page).map(({ name }) => name.replace('@', ''))),
    ...read('options.md').match(/(?<=^\| `)\w+(?=\()/gm),
  ];
  // An app gets a Reply from reply(), and does not construct it.
  const names = api.match(/(?<=^(?:function|class) )\w+/gm).filter((name) => name !== 'Reply');
  expect(names.length).toBeGreaterThan(50);
  expect(names.filter((name) => listed.filter((each) => each === name).length !== 1)).toEqual([]);

  const subjects = Object.values(SUBJECTS).flatMap(Object.keys);
  const withOptions = api.match(/(?<=^function )\w+(?=.*\boptions\??:)/gm);
  expect(withOptions.filter((name) => !subjects.includes(name) && !subjects.includes(`@${name}`))).toEqual([]);
});

test('no other page has a table of options', () => {
  const others = PAGES.filter((page) => !(page.replace('docs/', '') in SUBJECTS));
  expect(others.filter((page) => /^\| Option \|/m.test(readFileSync(page, 'utf8')))).toEqual([]);
});

test('each option is listed once, with an example that is accepted', async () => {
  mkdirSync('.scratch', { recursive: true });
  const folder = resolve(mkdtempSync('.scratch/reference-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));

  const pages = Object.entries(SUBJECTS).map(([page, subjects]) => {
    const sections = sectionsOf(page).filter(({ options }) => options.length > 0);
    expect(sections.map(({ name }) => name)).toEqual(Object.keys(subjects));
    // The compiler refuses such a literal if a key is missing, repeated or unknown, or if a value has the wrong type.
    const checks = sections.map(({ name, options }) => {
      const [type, call = ''] = subjects[name];
      const examples = options.map(({ option, example }) => `${option}: ${example}`).join(', ');
      return `await tryEach<Required<NonNullable<${type}>>>({ ${examples} }, (option) => [${call}]);`;
    });
    const program = `
      import type * as ours from 'express-advice';
      async function tryEach<T extends object>(examples: T, call: (option: {}) => unknown[]) {
        for (const [name, value] of Object.entries(examples)) await Promise.all(call({ [name]: value }));
      }
      ${checks.join('\n')}`;
    writeFileSync(join(folder, page), `${read(page)}\n\`\`\`ts\n${program}\n\`\`\`\n`);
    return join(folder, page);
  });

  expect(compileExamples(folder, pages)).toBe('');
  for (const page of pages) await import(moduleOf(folder, page, '.mjs'));
});
