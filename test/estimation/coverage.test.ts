import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DESIGNS, monteCarlo } from '../../bench/monte-carlo.js';
import { loadFit } from '../../dist/index.js';
import { runBlp } from '../support/cli.js';
import { consumerEconomy } from '../support/consumers.js';
import { scratchFiles } from '../support/scratch.js';
import { toCsv } from '../support/small-model.js';

const rootMeanSquare = (values) => Math.hypot(...values) / Math.sqrt(values.length);

test.each([
  ['demand', 16],
  ['supply', 16],
  ['consumers', 5],
])(
  'on the %s design, estimates centre on the truth and miss it by about a standard error',
  async (design, replications) => {
    const runs = await monteCarlo(design, { replications });
    expect(runs).toHaveLength(Object.keys(DESIGNS[design].estimators).length);
    for (const { estimator, failures, parameters } of runs) {
      expect(failures).toEqual([]);
      // The share constraint has no errors, and is about as precise as MDLE.
      const errors = (
        estimator === 'share-constraint' ? runs.find((run) => run.estimator === 'mdle').parameters : parameters
      ).map(({ standardError }) => standardError);
      parameters.forEach(({ bias }, p) =>
        expect(Math.abs(bias)).toBeLessThan((3.5 * errors[p]) / Math.sqrt(replications)),
      );
      const ratio = rootMeanSquare(parameters.map(({ spread }, p) => spread / errors[p]));
      expect(ratio).toBeGreaterThan(0.6);
      expect(ratio).toBeLessThan(1.5);
    }
  },
);

const write = scratchFiles();

test('cler goes from a spec file to a saved fit, its export, elasticities and report', async () => {
  const model = consumerEconomy({ markets: 6, size: 3, population: 600, sample: () => 150, agents: 5 });
  for (const name of ['products', 'agents', 'consumers']) model[name] = write(`${name}.csv`, toCsv(model[name]));
  const cwd = dirname(write('spec.json', JSON.stringify({ ...model, estimator: 'cler', threads: 1 })));
  const blp = (...args) => runBlp(args, cwd);

  expect(blp('check', 'spec.json').status).toBe(0);
  expect(blp('estimate', 'spec.json', '--out', 'fit.json')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Estimator +cler/),
  });
  const fit = await loadFit(join(cwd, 'fit.json'));
  expect(blp('export', 'fit.json').stdout).toContain(
    `beta,prices,${fit.beta.prices},${fit.standardErrors.beta.prices},`,
  );
  expect(fit.elasticities({ own: true }).filter(({ value }) => value < 0)).toHaveLength(18);
  expect(blp('report', 'fit.json', '--out', 'report.html').status).toBe(0);
  expect(readFileSync(join(cwd, 'report.html'), 'utf8')).toContain('Each cell is the percentage change');
});
