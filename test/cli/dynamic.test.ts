import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { estimateDynamic, simulateDynamic } from '../../dist/index.js';
import { blp, withoutTimings } from '../cluster/support.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();
const folder = (name) => dirname(write(`${name}/.keep`, ''));
const SMALL = 'simulate --design dynamic --markets 4 --periods 12 --order 3 --out d';

test("the manual's commands, spec and program run", async () => {
  const cwd = folder('manual');
  let last;
  for (const line of codeBlocks('docs/dynamic.md', 'sh').join('').trim().split('\n')) {
    last = await blp(cwd, line.replace('blp ', ''));
    expect(last.status).toBe(0);
  }
  expect(last.stdout).toMatch(/converged \(optimal\)[^]*between them[^]*alpha\[1\] +0\.99/);
  const table = readFileSync(join(cwd, 'durable/products.csv'), 'utf8');
  write('manual/sales.csv', table.replace(/.*/, 'market,quarter,product,price,share'));
  write('manual/own.json', codeBlocks('docs/dynamic.md', 'json')[0]);
  expect(JSON.parse((await blp(cwd, 'dynamic own.json --json')).stdout)).toMatchObject({ converged: true, starts: 3 });
  expect(runExample(codeBlocks('docs/dynamic.md', 'js')[0]).stdout).toMatch(/converged \(optimal\)[^]*mass\[2\]/);
});

test('the files hold the simulation exactly, and the exit code tells how the run ended', async () => {
  const cwd = folder('exact');
  await blp(cwd, SMALL);
  const fit = await estimateDynamic(simulateDynamic({ markets: 4, periods: 12, order: 3 }).spec);
  const run = await blp(cwd, 'dynamic d/spec.json --json');
  expect(JSON.parse(run.stdout)).toEqual({ ...fit.toJSON(), seconds: expect.any(Number) });
  expect(run.stderr).toContain((-fit.logLikelihood).toPrecision(10));

  const spec = { products: 'products.csv', discount: 0.96 };
  write('exact/d/short.json', JSON.stringify({ ...spec, solverOptions: { maxIterations: 1 } }));
  expect(await blp(cwd, 'dynamic d/short.json')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('NOT CONVERGED'),
  });
  expect(await blp(cwd, 'estimate d/spec.json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Run blp dynamic'),
  });
  const table = join(cwd, 'd/products.csv');
  writeFileSync(table, readFileSync(table, 'utf8').replace(/^2,5,.*\n/gm, ''));
  const gap = await blp(cwd, 'dynamic d/spec.json');
  expect(gap).toMatchObject({ status: 2, stderr: expect.stringMatching(/products.csv, market "2": there is a gap/) });
});

test('shards merge to the bits of one machine, and only with their own spec', async () => {
  const cwd = folder('shards');
  await blp(cwd, SMALL);
  const command = 'dynamic d/spec.json --starts 3 --threads 1';
  await blp(cwd, `${command} --study s --shard 2/2`);
  expect(await blp(cwd, 'merge s')).toMatchObject({ status: 2, stderr: expect.stringMatching(/hard 1/) });
  await blp(cwd, `${command} --study s --shard 1/2`);
  const [merged, whole] = await Promise.all([blp(cwd, 'merge s --json'), blp(cwd, `${command} --json`)]);
  expect([merged.status, withoutTimings(merged.stdout)]).toEqual([0, withoutTimings(whole.stdout)]);
  write(
    'shards/d/spec.json',
    JSON.stringify({ products: 'products.csv', sharesOf: 'remaining', discount: 0.9, order: 3 }),
  );
  expect((await blp(cwd, 'merge s')).stderr).toMatch(/differs in .?discount/);
});

test('shards that were saved in format 1 still merge', async () => {
  const saved = 'test/fixtures/dynamic-shards-v1';
  const { estimates, starts } = JSON.parse((await blp(saved, 'merge study --json')).stdout);
  expect({ estimates, starts }).toEqual(JSON.parse(readFileSync(join(saved, 'result.json'), 'utf8')));
});

test('a Monte Carlo study reports the twelve parameters, on which the methods agree', async () => {
  const line = 'montecarlo --design dynamic --replications 2 --starts 2 --markets 10 --periods 25 --method both --json';
  const study = JSON.parse((await blp('.', line)).stdout);
  expect(study).toMatchObject({ convergedShare: 1, agreement: { sameEstimates: 2 }, parameters: { length: 12 } });
  for (const { bias, standardError } of study.parameters) expect(Math.abs(bias)).toBeLessThan(3 * standardError);
  expect(study.elasticity.rmse).toBeLessThan(0.1);
});
