import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../support/chromium';
import { GUARD_MS } from '../support/guard';
import { officeIn } from '../support/office-locale';
import { startSample } from '../support/sample';
import { bookOf, edited, soffice } from '../support/sheets';

const executablePath = findChromium();

const text = (value) => `<table:table-cell office:value-type="string"><text:p>${value}</text:p></table:table-cell>`;
const date = (value) =>
  `<table:table-cell table:style-name="day" office:value-type="date" office:date-value="${value}"/>`;
const amount = (value) =>
  `<table:table-cell table:style-name="sum" office:value-type="float" office:value="${value}"/>`;

const ROWS = [
  ['Name', 'E-mail', 'Country', 'Customer since', 'Credit limit', 'Notiz'].map(text),
  [...['Bäckerei Müller', 'mueller@example.com', 'Germany'].map(text), date('2024-03-25'), amount(1250.5), text('Süd')],
  [...['Café Größe', 'cafe.example.com', 'Austria'].map(text), date('2024-04-03'), amount(12000)],
  [...['Weinhaus Öhler', 'buyer1@example.com', 'Germany'].map(text), date('2023-12-01'), amount(99.9)],
  [...['Käserei Bühl', 'buehl@example.com', 'Atlantis'].map(text), date('2022-01-31'), amount(1234567.89)],
];

/** It holds values, and formats that name no language. How they are spelt is left to LibreOffice's locale. */
const DOCUMENT = `<?xml version="1.0" encoding="UTF-8"?>
<office:document office:mimetype="application/vnd.oasis.opendocument.spreadsheet" office:version="1.2"
  ${['office', 'table', 'text', 'style'].map((name) => `xmlns:${name}="urn:oasis:names:tc:opendocument:xmlns:${name}:1.0"`).join(' ')}
  xmlns:number="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0">
  <office:automatic-styles>
    <number:date-style style:name="D" number:automatic-order="true">
      <number:month number:style="long"/><number:text>/</number:text><number:day number:style="long"/>
      <number:text>/</number:text><number:year number:style="long"/>
    </number:date-style>
    <number:number-style style:name="N">
      <number:number number:decimal-places="2" number:min-decimal-places="2" number:min-integer-digits="1" number:grouping="true"/>
    </number:number-style>
    <style:style style:name="day" style:family="table-cell" style:data-style-name="D"/>
    <style:style style:name="sum" style:family="table-cell" style:data-style-name="N"/>
  </office:automatic-styles>
  <office:body><office:spreadsheet><table:table table:name="Kunden">
    ${ROWS.map((cells) => `<table:table-row>${cells.join('')}</table:table-row>`).join('\n')}
  </table:table></office:spreadsheet></office:body>
</office:document>`;

const mend = (typed) =>
  typed
    .replace('cafe.example.com', 'cafe@example.com')
    .replace('buyer1@example.com', 'oehler@example.com')
    .replace('Atlantis', 'Switzerland');

describe.runIf(executablePath && soffice)('customers from a German LibreOffice, in Chromium', () => {
  let browser;
  let office;
  beforeAll(async () => {
    office = officeIn('de-DE');
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(async () => {
    await browser?.close();
    office.close();
  });

  /** The console of a new order desk. */
  async function openDesk() {
    const sample = await startSample();
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, locale: 'de-DE' });
    page.setDefaultTimeout(GUARD_MS);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error));
    onTestFinished(async () => {
      await page.close();
      await sample.stop();
      expect(faults).toEqual([]);
    });
    await page.goto(sample.url, { waitUntil: 'networkidle' });
    return page;
  }

  const textOf = (page, selector) => expect.poll(() => page.textContent(selector));
  const rowsOf = (page, selector) =>
    expect.poll(() =>
      page.$$eval(`${selector} tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))),
    );

  async function upload(page, name, buffer) {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.click('#import')]);
    await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer });
  }

  async function downloadRejected(page) {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#rejected')]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  async function expectThreeRejected(page) {
    await textOf(page, '#transfer').toBe('Imported: 1. Rejected: 3');
    await textOf(page, '#notes').toBe('Ignored columns: Notiz.');
    await rowsOf(page, '#refused tbody').toEqual([
      ['B3', 'E-mail', expect.stringMatching(/must be an e-?mail/)],
      ['B4', 'E-mail', 'A customer with this e-mail address exists already'],
      ['C5', 'Country', 'Country is not a known code: "ATLANTIS"'],
    ]);
    await textOf(page, '#newest').toBe('Newest 6 of 7');
  }

  async function expectAllStored(page) {
    await textOf(page, '#transfer').toBe('Imported: 3');
    await rowsOf(page, '#customers').toEqual([
      ['Käserei Bühl', 'b****@example.com', 'Switzerland', '2022-01-31', '1234567.89', 'Add'],
      ['Weinhaus Öhler', 'o*****@example.com', 'Germany', '2023-12-01', '99.90', 'Add'],
      ['Café Größe', 'c***@example.com', 'Austria', '2024-04-03', '12000.00', 'Add'],
      ['Bäckerei Müller', 'm******@example.com', 'Germany', '2024-03-25', '1250.50', 'Add'],
      ['Sample Tea House', 'b*****@example.com', 'India', '', '', 'Add'],
      ['Sample Print Works', 'b*****@example.com', 'Brazil', '', '', 'Add'],
    ]);
    expect([await page.isHidden('#refused'), await page.isHidden('#rejected')]).toEqual([true, true]);
  }

  test('the spellings come from the locale: an American LibreOffice saves the same document otherwise', async () => {
    const american = officeIn('en-US');
    onTestFinished(american.close);
    expect(String(await american.save(DOCUMENT, 'fods', 'csv'))).toContain(';03/25/2024;1,250.50;');
    expect(bookOf(await american.save(DOCUMENT, 'fods', 'xlsx')).Sheets.Kunden.D2.z).toMatch(/^mm\W+dd/i);
  });

  test('a CSV file needs its region, and its rejected rows are mended and imported', async () => {
    const saved = await office.save(DOCUMENT, 'fods', 'csv');
    expect(saved.toString('latin1')).toMatch(/Bäckerei Müller.*;25\.03\.2024;1\.250,50;/);

    const page = await openDesk();
    await upload(page, 'Kunden.csv', saved);
    await textOf(page, '#transfer').toMatch(/^The import stopped\. .*UTF-8/);
    await page.selectOption('#region', 'de-DE');
    await upload(page, 'Kunden.csv', saved);
    await expectThreeRejected(page);
    if (process.env.UPLOAD_SCREENSHOT) await page.screenshot({ path: process.env.UPLOAD_SCREENSHOT, fullPage: true });

    const { name, bytes } = await downloadRejected(page);
    expect([name, ...bytes.toString().trim().split('\r\n')]).toEqual([
      'rejected.csv',
      'Name;E-mail;Country;Customer since;Credit limit;Notiz;Why the row was rejected',
      expect.stringMatching(/^Café Größe;cafe.example.com;Austria;03\.04\.2024;12\.000,00;;.*must be an/),
      expect.stringMatching(/^Weinhaus Öhler;.*exists already$/),
      expect.stringMatching(/^Käserei Bühl;.*;1\.234\.567,89;.*not a known code/),
    ]);
    await upload(page, name, await office.save(mend(bytes.toString()), 'csv', 'csv'));
    await expectAllStored(page);
  });

  test('a workbook needs no region, and LibreOffice opens and saves its rejected rows', async () => {
    const saved = await office.save(DOCUMENT, 'fods', 'xlsx');
    // A workbook stores a date as a number, so the locale shows only in its format, which has the day first.
    expect(bookOf(saved).Sheets.Kunden.D2).toMatchObject({ t: 'n', z: expect.stringMatching(/^dd\W+mm\W+yyyy$/i) });

    const page = await openDesk();
    await upload(page, 'Kunden.xlsx', saved);
    await expectThreeRejected(page);

    const { name, bytes } = await downloadRejected(page);
    const shown = (await office.save(bytes, 'xlsx', 'csv')).toString('latin1');
    expect([name, shown]).toEqual([
      'rejected.xlsx',
      expect.stringMatching(/Why the row was rejected.*Café Größe.*;03\.04\.2024;12\.000,00;.*exists already/s),
    ]);
    const mended = await edited(await office.save(bytes, 'xlsx', 'xlsx'), { 'xl/sharedStrings.xml': mend });
    await upload(page, name, await office.save(mended, 'xlsx', 'xlsx'));
    await expectAllStored(page);
  });
});
