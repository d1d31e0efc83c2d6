// Shards, run in any order and merged, give the very numbers of one machine.
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { drawShard, finishBootstrap } from '../../dist/api/sharded-bootstrap.node.js';
import { searchesOf } from '../../dist/api/searched-study.node.js';
import { finishEstimate, searchShard } from '../../dist/api/sharded-estimate.node.js';
import { MEASURES } from '../../dist/analysis/measures.js';
import { estimate } from '../../dist/index.js';
import { toExactJson } from '../../dist/io/exact-json.js';
import { collectStudy } from '../../dist/io/study-folder.node.js';
import { consumerEconomy } from '../support/consumers.js';
import { economy, mediumSizes } from '../support/economy.js';
import { scratchFiles } from '../support/scratch.js';

const scratch = dirname(scratchFiles()('empty', ''));
let folders = 0;

async function inShards(count, runShard) {
  const folder = join(scratch, `study-${folders++}`);
  for (let index = count; index >= 1; index--) await runShard({ folder, shard: { index, count } });
  const study = collectStudy([folder]);
  expect(study.missing).toEqual([]);
  return study;
}

/** Text that tells apart every bit of every number. */
const exactly = (value) => JSON.stringify(toExactJson({ value }));
const numbersOf = (fit) =>
  exactly(Object.entries(fit).filter(([key, value]) => key !== 'seconds' && typeof value !== 'function'));

const base = { ...economy(1, mediumSizes.slice(0, 20), 0.2, 0.2), starts: 4, seed: 5, threads: 1 };
const simple = { ...base, sigma: { 'x,x': 0.5 }, random: '0 + x', pi: undefined, demographics: undefined };

describe('a many-start estimate', () => {
  const cases = {
    'MPEC, two steps': [base, [1, 3, 7]],
    'MPEC, one step': [{ ...base, steps: 1 }, [3]],
    'NFP, two steps': [{ ...base, method: 'nfp' }, [2, 7]],
    'NFP, one step': [{ ...base, method: 'nfp', steps: 1, solver: 'builtin' }, [4]],
    'the built-in solver': [{ ...base, solver: 'builtin' }, [4]],
    'the lifted formulation': [
      { ...simple, ...economy(1, Array(12).fill([3, 3])), formulation: 'lifted', starts: 2, steps: 1 },
      [2],
    ],
    'W updated at the start': [{ ...simple, updateWeightsAtStart: true }, [4]],
    'nests and absorbed effects': [
      { ...simple, linear: 'x + prices', nesting: 'nesting_ids', absorb: ['firm_ids'] },
      [4],
    ],
    'a supply side': [{ ...simple, costs: '1 + cost', supplyInstruments: ['x'] }, [4]],
    'a preliminary GMM': [{ ...simple, estimator: 'el' }, [4]],
    'maximum likelihood': [{ ...simple, estimator: 'ml' }, [4]],
    'optimal instruments': [{ ...simple, optimalInstruments: {} }, [4]],
    consumers: [
      { ...consumerEconomy({ markets: 8, sample: () => 100, agents: 10 }), estimator: 'cler', starts: 3, threads: 1 },
      [3],
    ],
    'no start converging': [{ ...base, solverOptions: { maxIterations: 1 } }, [4], 'iteration-limit'],
  };

  test.each(Object.keys(cases))('%s', async (name) => {
    const [spec, counts, status = 'optimal'] = cases[name];
    const whole = await estimate(spec);
    expect(whole.status).toBe(status);
    const searches = new Set();
    for (const count of counts) {
      const study = searchesOf(await inShards(count, (run) => searchShard(spec, run)));
      searches.add(exactly(study.pieces.map(({ outcome, trace }) => [outcome, trace])));
      expect(numbersOf(await finishEstimate(spec, study))).toBe(numbersOf(whole));
    }
    // Not only the best start: none depends on those that ran before it.
    expect(searches.size).toBe(1);
  });

  test('threads make no other study, and no other numbers', async () => {
    const study = await inShards(2, (run) => searchShard({ ...simple, threads: 1 + run.shard.index }, run));
    expect(numbersOf(await finishEstimate(simple, searchesOf(study)))).toBe(numbersOf(await estimate(simple)));
  });

  test('the merge makes no first search again, and a shard none that is saved', async () => {
    const heard = [];
    const spec = { ...simple, onIteration: ({ step, start }) => void heard.push(`${step}:${start}`) };
    const study = await inShards(2, (run) => searchShard(spec, run));
    expect([...new Set(heard.splice(0))]).toEqual(['1:2', '1:4', '1:1', '1:3']);
    await searchShard(spec, { folder: study.folder, shard: { index: 1, count: 2 } });
    await finishEstimate(spec, searchesOf(study));
    expect(new Set(heard.map((search) => search[0]))).toEqual(new Set(['2']));
  });

  test('other data, seeds or solvers are refused by name', async () => {
    const spec = { ...simple, solver: 'builtin' };
    const study = await inShards(2, (run) => searchShard(spec, run));
    const products = simple.products.map((row, at) => (at === 3 ? { ...row, x: row.x + 1e-15 } : row));
    for (const [change, named] of [
      [{ products }, 'products'],
      [{ seed: 6 }, 'seed'],
      [{ steps: 1 }, 'steps'],
    ]) {
      const run = { folder: study.folder, shard: { index: 1, count: 2 } };
      await expect(searchShard({ ...spec, ...change }, run)).rejects.toThrow(`differs in ${named}`);
      await expect(finishEstimate({ ...spec, ...change }, searchesOf(study))).rejects.toThrow(`differs in ${named}`);
    }
    await expect(finishEstimate({ ...spec, solver: 'ipopt' }, searchesOf(study))).rejects.toThrow(/solver|Ipopt/);
    expect((await finishEstimate(simple, searchesOf(study))).solver).toBe('builtin');
  });

  test.each([
    [{ starts: 1 }, /One start cannot be split/],
    [{ steps: 0 }, /"steps" is 0/],
    [{ random: undefined, sigma: undefined, agents: undefined }, /no nonlinear parameters/],
  ])('%j cannot be split', async (change, message) => {
    await expect(inShards(2, (run) => searchShard({ ...simple, ...change }, run))).rejects.toThrow(message);
  });
});

describe('a bootstrap', () => {
  let fit;
  beforeAll(async () => {
    fit = await estimate({ ...simple, starts: 1 });
  });

  async function expectEqual(figure, request, options, counts, source = fit) {
    const whole = source.bootstrap({ [figure]: request }, options);
    for (const count of counts) {
      const merged = finishBootstrap(await inShards(count, (run) => drawShard(source, figure, request, options, run)));
      expect(exactly(merged.intervals)).toBe(exactly(whole));
      if (figure === 'counterfactual')
        expect(exactly(merged.counterfactual)).toBe(exactly(source.counterfactual(request)));
    }
    return whole;
  }

  const requests = { upwardPricingPressure: { merge: { 1: 0 } }, diversion: { longRun: true } };
  test.each(Object.keys(MEASURES))('of %s', (name) =>
    expectEqual(name, { markets: ['0', '3'], ...requests[name] }, { draws: 4, seed: 2 }, [4]).then(() => undefined),
  );

  test('of a merger', async () => {
    await expectEqual(
      'counterfactual',
      { markets: ['0', '3', '4'], merge: { 1: 0 } },
      { draws: 6, level: 0.8 },
      [1, 2, 9],
    );
  });

  test('of a revised table with a tax', async () => {
    const changes = { markets: ['0', '1'], products: base.products.slice(1), taxes: [{ rate: 0.1 }] };
    await expectEqual('counterfactual', changes, { draws: 4 }, [4]);
  });

  test('in which some draws fail, and leave no trace in the next', async () => {
    const vague = await estimate({ ...economy(3, mediumSizes.slice(0, 8), 0.8), steps: 0, threads: 1 });
    const { failed } = await expectEqual(
      'counterfactual',
      { markets: ['0', '1'], merge: { 1: 0 } },
      { draws: 12 },
      [1, 12],
      vague,
    );
    expect(failed).toBeGreaterThan(0);
    expect(failed).toBeLessThan(12);
  });

  test('with several draws in a task, and a last task that is short', async () => {
    await expectEqual('consumerSurplus', { markets: ['0'] }, { draws: 251 }, [3]);
  });

  test('of another fit is refused', async () => {
    const { folder } = await inShards(1, (run) => drawShard(fit, 'hhi', {}, { draws: 2 }, run));
    const other = await estimate({ ...simple, starts: 1, steps: 1 });
    await expect(drawShard(other, 'hhi', {}, { draws: 2 }, { folder })).rejects.toThrow('differs in fit.');
  });
});
