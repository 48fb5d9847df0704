import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../support/chromium';
import { GUARD_MS } from '../support/guard';
import { startSample } from '../support/sample';
import { cellsOf } from '../support/sheets';

const executablePath = findChromium();

describe.runIf(executablePath)('the console in Chromium', () => {
  let sample;
  let browser;
  beforeAll(async () => {
    sample = await startSample();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => Promise.all([browser?.close(), sample?.stop()]));

  /** A page that must throw nothing, and ask nothing of another host. */
  async function open(path) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    page.setDefaultTimeout(GUARD_MS);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error));
    await page.route(
      (url) => url.origin !== sample.url,
      (route) => route.abort(void faults.push(route.request().url())),
    );
    onTestFinished(() => page.close().then(() => expect(faults).toEqual([])));
    await page.goto(sample.url + path, { waitUntil: 'networkidle' });
    return page;
  }
  const textOf = (page, selector) => expect.poll(() => page.locator(selector).first().textContent());

  const upload = (page, text) =>
    page.setInputFiles('#file', { name: 'customers.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  const BAD_CUSTOMERS = 'Name,E-mail,Country\nSample Kiosk,kiosk,France\nSample Stall,stall@example.com,Atlantis';

  test('errors appear beside their fields, and a mended order in the table', async () => {
    const page = await open('/');
    await page.selectOption('#zone', 'Asia/Shanghai');
    await textOf(page, '#request').toContain('X-Time-Zone: Asia/Shanghai');
    await page.fill('[name=dueAt]', '2027-02-30 18:00');
    await page.fill('[name="items[0].price"]', '12,50');
    await page.click('#order button');
    await textOf(page, '[name=dueAt] + small').toMatch(/^Due .*not a real date/);
    await textOf(page, '[name="items[0].price"] + small').toMatch(/Price .*ambiguous separator/);
    await textOf(page, '#response').toMatch(/^400 Bad Request/);
    await upload(page, BAD_CUSTOMERS);
    await textOf(page, '#refused td').toBe('B2');
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });

    await page.fill('[name=dueAt]', '2027-03-05 18:00');
    await page.fill('[name="items[0].price"]', '12.50');
    await page.click('#order button');
    await textOf(page, '#orders tr').toBe(
      '1522492702905954361Sample BakeryNewNormalGermany2027-03-05 18:00:0025.00 EUR',
    );
    expect(await page.locator('#order small').count()).toBe(0);
  });

  test('the switches change labels, drop-downs and times', async () => {
    const page = await open('/');
    const due = await page.locator('#orders td:nth-child(6)').first().textContent();
    await page.selectOption('#language', 'zh-CN');
    await textOf(page, '[name=country] option:checked').toBe('德国');
    await textOf(page, '#orders .badge').toMatch(/^\p{Script=Han}+$/u);
    await page.selectOption('#zone', 'Asia/Kolkata');
    await textOf(page, '#orders td:nth-child(6)').toBe(
      new Date(Date.parse(`${due}Z`) + 19_800_000).toISOString().slice(0, 19).replace('T', ' '),
    );
    await page.click('#next');
    await textOf(page, '#range').toMatch(/^8–14 of/);
  });

  test('a column sorts, a status has the colour of its entry, and the edit form sends only what was changed', async () => {
    const page = await open('/');
    await page.click('[data-sort=id] button');
    await textOf(page, '#orders td').toBe('1522492702905954301');
    await page.click('#orders td button');
    await page.selectOption('#edit [name=status]', 'shipped');
    const due = await page.inputValue('#edit [name=dueAt]');
    await page.fill('#edit [name=dueAt]', '');
    await page.click('#edit [type=submit]');
    await textOf(page, '#edit [name=dueAt] + small').toMatch(/must not be null/);
    await page.fill('#edit [name=dueAt]', due);
    await page.fill('#edit [name=note]', 'Fragile');
    await page.click('#edit [type=submit]');
    await textOf(page, '#response').toMatch(/^200 OK.*Fragile/s);
    expect(await page.textContent('#request')).toMatch(/^PATCH(?!.*(?:dueAt|country))/s);
    await textOf(page, '#orders .badge').toBe('Shipped');
    expect(await page.locator('#orders .badge').first().getAttribute('style')).toBe('color: rgb(22, 99, 58);');
  });

  test('the filtered list is exported, a template is offered, and an import shows its refused cells', async () => {
    const page = await open('/');
    async function saved(button) {
      const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
      return [download.suggestedFilename(), cellsOf(readFileSync(await download.path()))];
    }
    await page.selectOption('#filter', 'cancelled');
    const [name, [titles, ...rows]] = await saved('#export');
    expect([name, titles.slice(0, 3), new Set(rows.map((row) => row[2]))]).toEqual([
      'Orders.xlsx',
      ['Id', 'Customer', 'Status'],
      new Set(['Cancelled']),
    ]);
    await textOf(page, '#range').toMatch(new RegExp(`of ${rows.length}$`));
    await page.selectOption('#language', 'zh-CN');
    expect(await saved('#template')).toEqual(['客户.xlsx', [['名称', '电子邮箱', '电话', '国家或地区']]]);

    await upload(page, BAD_CUSTOMERS);
    await textOf(page, '#refused tbody').toMatch(/^B2E-mail.*C3Country.*ATLANTIS/);
    await upload(page, BAD_CUSTOMERS.replace('kiosk', 'kiosk@example.com').replace('Atlantis', '德国'));
    await textOf(page, '#transfer').toBe('Imported: 2');
    await textOf(page, '[name=customerId] option:last-child').toBe('Sample Stall');
    expect([await page.isHidden('#refused'), await page.isHidden('#progress')]).toEqual([true, true]);
  });

  test('an edited label shows at once, and as text', async () => {
    const page = await open('/');
    const markup = '<img src=x onerror="throw 1">';
    await page.selectOption('#filter', 'paid');
    await page.selectOption('[name=code]', 'paid');
    await page.fill('[name=label]', markup);
    await page.click('#entry button');
    await textOf(page, '#orders .badge').toBe(markup);
    await textOf(page, '#filter option:checked').toBe(markup);
    expect(await page.locator('img').count()).toBe(0);
  });

  test('a photo is refused by its title, then shown, and still there after a reload', async () => {
    const page = await open('/');
    const choose = (name, mimeType, buffer) =>
      page.locator('.photo input').first().setInputFiles({ name, mimeType, buffer });
    await choose('a.svg', 'image/svg+xml', Buffer.from('<svg/>'));
    await textOf(page, '#transfer').toMatch(/^Photo .*image\/png/);
    await choose('照片.png', 'image/png', await page.screenshot({ clip: { x: 0, y: 0, width: 40, height: 40 } }));
    await textOf(page, '#transfer').toBe('Saved 照片.png');
    await page.reload();
    await expect
      .poll(() => page.locator('.photo img').evaluate((image: HTMLImageElement) => image.naturalWidth))
      .toBe(40);
  });

  test('the API page calls the API', async () => {
    const page = await open('/docs');
    await page.click('.opblock-get [data-path="/api/orders"]');
    await page.click('.execute');
    await textOf(page, '.live-responses-table .highlight-code').toContain('"countryName"');
  });
});
