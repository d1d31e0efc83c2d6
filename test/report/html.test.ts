import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseHTML } from 'linkedom';
import { estimate, InputError, readTable, saveFit } from '../../dist/index.js';
import { markup } from '../../dist/report/html/markup.js';
import { histogram } from '../../dist/report/html/plots.js';
import { runBlp } from '../support/cli.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const write = scratchFiles();
const model = smallModel();
const rows = model.products.map((row) => ({ ...row, firm_ids: 1 + (Number(row.product_ids[1]) % 3) }));
const productsPath = write('products.csv', toCsv(rows));
const cwd = dirname(productsPath);
const fit = await estimate({ ...model, products: await readTable(productsPath), starts: 2, threads: 1 });
const failed = await estimate({ ...model, products: rows, solverOptions: { maxIterations: 1 } });
await saveFit(fit, join(cwd, 'fit.json'));
await saveFit(failed, join(cwd, 'failed.json'));

const texts = (html, selector) =>
  [...parseHTML(html).document.querySelectorAll(selector)].map((node) => node.textContent);
const blp = (...args) => runBlp(['report', ...args], cwd);

test("shows the fit's own intervals, optima and price changes, and no folder", async () => {
  const counterfactual = { merge: { 2: 1 } };
  const html = await fit.report({ counterfactual });
  const [value, reach] = [fit.beta.prices, 1.959964 * fit.standardErrors.beta.prices];
  expect(texts(html, '#estimates td')).toContain(
    `${(value - reach).toPrecision(4)} to ${(value + reach).toPrecision(4)}`,
  );
  expect(texts(html, '#optima td')).toEqual([fit.objective.toPrecision(10), '2']);
  expect(texts(html, '#counterfactual dd').join()).toMatch(
    fit.counterfactual(counterfactual).meanPriceChange.toPrecision(4),
  );
  expect(html).toMatch('products.csv');
  expect(html).not.toMatch(cwd);
});

test("the heat map of a large market keeps its largest products, with logit's elasticities the right way round", async () => {
  const products = ['a', 'b'].flatMap((market) =>
    Array.from({ length: 300 }, (_, j) => {
      const prices = 1 + ((7 * j) % 300) / 100 + (market === 'b' ? 0.5 : 0);
      return { market_ids: market, product_ids: `p${j}`, prices, shares: Math.exp(-4 - prices + 0.001 * Math.sin(j)) };
    }),
  );
  const logit = await estimate({ products, linear: '1 + prices', endogenous: [] });
  const html = await logit.report({ market: 'b' });
  expect(texts(html, '#elasticities figcaption')[0]).toMatch('Market b, for the 25 of its 300 products');
  const cells = texts(html, '#elasticities rect title');
  expect(cells).toHaveLength(625);
  const { prices, shares } = products[300 + 43];
  expect(texts(html, '#elasticities figcaption')[0]).toMatch('multiplied by 100.');
  expect(texts(html, '#elasticities text')).toContain((-100 * logit.beta.prices * prices * shares).toFixed(3).slice(1));
  expect(cells).toContain(`Share of p0, price of p43: ${(-logit.beta.prices * prices * shares).toPrecision(4)}`);
  expect(texts(html, '#distributions .note').join()).toMatch(/Markups are left out.*firm_ids/);
});

test('a model without price says why it has no elasticities', async () => {
  const html = await (await estimate({ products: rows, linear: '1 + x' })).report();
  expect(texts(html, '#elasticities .note')[0]).toMatch(/left out.*price/);
  expect(texts(html, '#distributions svg')).toEqual([]);
});

test('another estimator is not called GMM', async () => {
  const html = await (await estimate({ ...model, estimator: 'el' })).report();
  expect(texts(html, '#convergence dt')).toContain('Likelihood ratio');
  expect(html).not.toMatch('GMM step');
});

test('a fit that did not converge says so first, and gives no intervals or figures', async () => {
  const html = await failed.report({ counterfactual: { merge: { 2: 1 } } });
  expect(texts(html, 'header .alert')[0]).toMatch('NOT CONVERGED (iteration-limit)');
  expect(html).not.toMatch('95% interval');
  expect(texts(html, '#elasticities svg, #distributions svg, #counterfactual table')).toEqual([]);
});

test.each([null, { markets: 'm0' }, { market: 'm99' }, { market: ['m0'] }, { counterfactual: { merge: { 9: 1 } } }])(
  'refuses the options %j',
  (options) => expect(fit.report(options)).rejects.toThrow(InputError),
);

test('a histogram counts what it does not draw, and draws equal values', () => {
  expect(histogram([1, 2, 3, 4, 1e6, NaN], 'x').text).toMatch(
    /Median 3.00 .*Too far out to draw: 1. Could not be computed: 1/,
  );
  expect(texts(histogram([2, 2, 2 + 1e-15], 'x').text, 'rect')).toHaveLength(1);
});

test('any text comes back from a page as it went in', () => {
  const text = fc
    .array(fc.constantFrom('<', '>', '&', '"', "'", 'lt;', '</p>', '<!--', 'é'))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (value) => texts(markup`<p>${value}</p>`.text, 'p').join('|') === value),
    { seed: 1 },
  );
});

test("the command writes the page of the manual's example, and keeps its inputs", () => {
  expect(runExample(codeBlocks('docs/report.md', 'js')[0], cwd).stderr).toBe('');
  expect(blp('fit.json', '--out', 'cli.html', '--merge', '2:1').status).toBe(0);
  expect(readFileSync(join(cwd, 'cli.html'), 'utf8')).toBe(readFileSync(join(cwd, 'report.html'), 'utf8'));
  expect(blp('fit.json', '--out', 'tax.html', '--tax', '10%', '--market', 'm3').status).toBe(0);
  expect(readFileSync(join(cwd, 'tax.html'), 'utf8')).toMatch(/Market m3\..*Tax revenue/s);
  expect(blp('fit.json', '--out', 'plain.html').status).toBe(0);
  expect(readFileSync(join(cwd, 'plain.html'), 'utf8')).not.toMatch('Counterfactual');
  for (const input of ['fit.json', 'products.csv']) {
    expect(blp('fit.json', '--out', input)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching('one of the inputs'),
    });
  }
  expect(blp('failed.json', '--out', 'failed.html').status).toBe(1);
  expect(existsSync(join(cwd, 'failed.html'))).toBe(true);
});
