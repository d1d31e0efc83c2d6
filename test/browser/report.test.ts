import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import { estimate } from '../../dist/index.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel } from '../support/small-model.js';
import { browserPages, describeWithChromium } from './chromium.js';

describeWithChromium('the report in a browser', () => {
  const open = browserPages();
  const write = scratchFiles();

  test('keeps names as text, draws its plots, and fetches nothing', async () => {
    const model = smallModel();
    const tag = (id) => `</title></svg><script>${id}</script><img src=x>"&lt;`;
    const products = model.products.map((row) => ({
      ...row,
      market_ids: tag(row.market_ids),
      product_ids: row.product_ids === 'p0' ? '<script>' : tag(row.product_ids),
      firm_ids: tag(row.product_ids),
      kind: row.x > 0 ? '<script>' : '!',
    }));
    const agents = model.agents.map((row) => ({ ...row, market_ids: tag(row.market_ids) }));
    const fit = await estimate({ ...model, products, agents, linear: `${model.linear} + C(kind)` });
    const html = await fit.report({ counterfactual: { merge: { [tag('p2')]: tag('p1') } } });
    const url = pathToFileURL(write('report.html', html)).href;
    const { page, requests, errors } = await open(url);

    expect(await page.locator('script, img, iframe, [src]').count()).toBe(0);
    expect(await page.textContent('#estimates')).toMatch('<script>');
    expect(await page.locator('#elasticities text').allTextContents()).toContain('<script>');
    expect(await page.textContent('#elasticities figcaption')).toMatch(tag('m0'));
    expect(await page.textContent('#elasticities rect title')).toMatch(`Share of <script>, price of ${tag('p1')}`);
    expect(await page.textContent('#counterfactual')).toMatch(tag('p1'));
    const heights = await page.$$eval('figure > svg', (plots) => plots.map((plot) => plot.getBBox().height));
    expect(heights).toHaveLength(6);
    expect(Math.min(...heights)).toBeGreaterThan(100);
    expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
    expect([requests, errors]).toEqual([[url], []]);
  });
});
