import { dirname } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { estimate, saveFit } from '../../dist/index.js';
import { runBlp } from '../support/cli.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { economy, mediumSizes } from '../support/economy.js';
import { scratchFiles } from '../support/scratch.js';
import { toCsv } from '../support/small-model.js';

const write = scratchFiles();
const products = economy(1, mediumSizes.slice(0, 20)).products.map((row) => ({
  ...row,
  firm_ids: 1 + (row.product_ids % 3),
  product_ids: `=${row.product_ids}`,
}));
const cwd = dirname(
  write('merged.csv', toCsv(products.map((row) => ({ ...row, firm_ids: row.firm_ids === 2 ? 1 : row.firm_ids })))),
);
const blp = (line) => runBlp(line.split(' '), cwd);
let fit;
beforeAll(async () => {
  fit = await estimate({ products, linear: '1 + x + prices' });
  await saveFit(fit, write('fit.json', ''));
});

test('a measure is a tidy table in which text stays text', () => {
  const lines = blp('measure fit.json diversion --market 0').stdout.split('\n');
  expect(lines.slice(0, 2)).toEqual(['market,product,firm,other,value', `0,'=0,1,,${fit.diversion()[0].value}`]);
});

test('a merger is the same by flag and by table, and flags mix', () => {
  const { meanPriceChange } = fit.counterfactual({ merge: { 2: 1 } });
  expect(JSON.parse(blp('counterfactual fit.json --products merged.csv --json').stdout).meanPriceChange).toBe(
    meanPriceChange,
  );
  const mixed = JSON.parse(
    blp(
      'counterfactual fit.json --merge 2:1 --cost -5%@firm_ids=1,firm_ids=2 --tax 0.1 --hold-firm 3 --json --bootstrap 3',
    ).stdout,
  );
  const costs = [{ where: { firm_ids: [1, 2] }, rate: -0.05 }];
  expect(mixed).toMatchObject(fit.counterfactual({ merge: { 2: 1 }, costs, taxes: [{ unit: 0.1 }], holdFirms: [3] }));
  expect(mixed.bootstrap.rows[0]).toMatchObject({ figure: 'meanPriceChange', value: mixed.meanPriceChange });
});

test('a failed market exits 1, and an unknown firm 2', () => {
  expect(blp('counterfactual fit.json --cost 1e6')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('NOT CONVERGED'),
  });
  expect(blp('counterfactual fit.json --merge 9:1')).toMatchObject({ status: 2, stdout: '' });
});

test.each(['after-estimation', 'counterfactuals'])('the example in docs/%s.md runs', (page) => {
  expect(runExample(codeBlocks(`docs/${page}.md`, 'js')[0], cwd)).toMatchObject({ status: 0, stderr: '' });
});
