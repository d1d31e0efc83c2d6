import { existsSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { bundleExample } from '../../scripts/browser/bundle.js';
import { serveFolder } from '../../scripts/browser/serve.js';
import { estimate } from '../../dist/index.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';
import { browserPages, describeWithChromium } from './chromium.js';

describeWithChromium('the example page', () => {
  const open = browserPages();
  const write = scratchFiles();
  const model = smallModel();
  model.products = model.products.map((row) => ({ ...row, firm_ids: row.product_ids }));
  const products = write('products.csv', toCsv(model.products));
  const agents = write('agents.csv', toCsv(model.agents));
  const site = dirname(write('site/index.html', ''));
  let server;
  beforeAll(async () => {
    await bundleExample(site);
    server = await serveFolder(site, 0);
  });
  afterAll(() => server?.close());

  async function submit(page, fields, file = products) {
    await page.setInputFiles('[name=products]', file);
    await page.setInputFiles('[name=agents]', agents);
    const all = { linear: model.linear, random: model.random, more: "sigma: { 'x,x': 0.5 }", ...fields };
    for (const [name, text] of Object.entries(all)) await page.fill(`[name=${name}]`, text);
    await page.click('#estimate');
  }

  async function outcome(page) {
    await page.waitForSelector('#download:visible, #error:visible');
    return page.textContent((await page.isVisible('#error')) ? '#error' : '#status');
  }

  test("gives Node's estimate from several starts without shared memory, and requests only its own files", async () => {
    const { page, requests, errors } = await open(server.url);
    expect(await page.evaluate('typeof SharedArrayBuffer')).toBe('undefined');
    await submit(page, { starts: '3', merge: 'p1:p0', more: "sigma: { 'x,x': 0.5 }\nthreads: 2" });
    const { objective, solver } = await estimate({ ...model, starts: 3 });
    expect(solver).toBe(existsSync('dist/ipopt/ipopt.wasm') ? 'ipopt' : 'builtin');
    expect(await outcome(page)).toMatch(
      new RegExp(`^Converged .* on ${solver}: objective ${objective.toPrecision(8)}`),
    );
    expect(await page.textContent('#products-columns')).toMatch('180 rows: market_ids');
    expect(await page.frameLocator('#report').locator('#counterfactual').textContent()).toMatch('p0');

    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
    expect(readFileSync(await download.path(), 'utf8')).toBe(await page.getAttribute('#report', 'srcdoc'));
    const fetched = requests.filter((url) => !/^(blob|data):/.test(url)).sort();
    expect(fetched).toEqual(['', 'page.css', 'page.js'].map((name) => server.url + name));
    expect(errors).toEqual([]);
  });

  test('its policy refuses a connection even to its own server, from the page and from the worker', async () => {
    const { page } = await open(server.url);
    const attempt = `fetch(${JSON.stringify(server.url)}, { mode: 'no-cors' }).then(() => 'sent', () => 'refused')`;
    expect(await page.evaluate(attempt)).toBe('refused');
    const [worker] = await Promise.all([
      page.waitForEvent('worker'),
      page.evaluate('void new Worker(URL.createObjectURL(new Blob(["onmessage = () => {}"])))'),
    ]);
    expect(await worker.evaluate(attempt)).toBe('refused');
  });

  test('shows mistakes by name and as text, shows progress, stops, and runs again', async () => {
    const { page } = await open(server.url);
    await submit(page, { linear: '1 + prizes' });
    expect(await outcome(page)).toMatch(/^InputError: .*"prizes".*"prices"/s);
    await submit(
      page,
      {},
      write('bad.csv', toCsv([{ ...model.products[0], shares: '<b>' }, ...model.products.slice(1)])),
    );
    expect(await outcome(page)).toMatch(/^InputError: bad.csv, data row 1.*"<b>"/s);
    await submit(page, { starts: '100000' });
    await page.waitForSelector('#status:has-text("iteration")');
    await page.click('#stop');
    expect(await page.textContent('#status')).toBe('Stopped.');
    await submit(page, { starts: '1' });
    expect(await outcome(page)).toMatch(/^Converged/);
  });

  test('uses the built-in solver without Ipopt, and needs no server', async () => {
    const index = write('plain/index.html', '');
    await bundleExample(dirname(index), { ipopt: false });
    const { page } = await open(pathToFileURL(index).href);
    await submit(page, {});
    const { objective } = await estimate({ ...model, solver: 'builtin' });
    expect(await outcome(page)).toMatch(`on builtin: objective ${objective.toPrecision(8)}`);
  });
});
