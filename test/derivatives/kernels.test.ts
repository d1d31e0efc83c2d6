import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { demandWorkspace } from '../../src/derivatives/demand-workspace.js';
import { MarketKernels } from '../../src/derivatives/market-kernels.js';
import { plainMarket } from '../../src/derivatives/plain.js';
import { randomMarkets } from '../support/markets.js';
import { expectClose } from '../support/reference.js';

function withKernels({ data, at }, use) {
  const workspace = demandWorkspace(data, 1);
  try {
    const kernels = new MarketKernels(workspace, data);
    for (const name of ['theta', 'delta', 'multipliers']) kernels[name].set(at[name]);
    return use(kernels);
  } finally {
    workspace.close();
  }
}

function expectPlain(example, passes = ['all']) {
  withKernels(example, (kernels) => {
    for (const pass of passes) kernels.evaluate(pass);
    example.data.markets.forEach(({ first, size }, market) => {
      const found = { ...kernels.blocks[market], shares: kernels.shares.subarray(first, first + size) };
      expectClose(found, plainMarket(example.data, market, example.at), 1e-10);
    });
  });
}

test('the kernels equal the plain version at awkward sizes', () => {
  // prettier-ignore
  const sizes = [[1, 1], [1, 7], [7, 1], [2, 2], [5, 167], [13, 169], [25, 505], [131, 9]];
  expectPlain(randomMarkets(1, sizes));
  expectPlain(randomMarkets(2, sizes, { terms: 7, traits: 9, tastes: 20 }), ['shares', 'jacobian', 'hessian']);
});

test('the kernels equal the plain version on random markets', () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const sizes = fc.array(fc.tuple(upTo(20), upTo(40)), { minLength: 1, maxLength: 3 });
  const shape = fc.record({ terms: upTo(6), traits: upTo(5), tastes: upTo(9) });
  const property = fc.property(upTo(1e6), sizes, shape, (...choice) => expectPlain(randomMarkets(...choice)));
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([[[700, 700, 699]], [[-700, -700, -699]], [[700, -700, 0]]])('utilities %j give no NaN', (delta) => {
  const example = randomMarkets(3, [[3, 11]]);
  example.at.delta.set(delta);
  example.at.theta.fill(0.1);
  example.at.multipliers.set([1e6, -1e6, 1e6]);
  withKernels(example, (kernels) => {
    kernels.evaluate('all');
    const everything = [kernels.shares, kernels.residuals, ...Object.values(kernels.blocks[0])];
    expect(everything.flatMap((values) => [...values]).filter((value) => !Number.isFinite(value))).toEqual([]);
    expect(kernels.shares[0] / plainMarket(example.data, 0, example.at).shares[0]).toBeCloseTo(1, 10);
  });
});

test('shares are right to rounding over the whole range of exp', () => {
  const example = randomMarkets(4, Array(2000).fill([1, 1]));
  example.at.theta.fill(0);
  example.at.delta = example.at.delta.map((_, row) => -0.3517 * row);
  example.data.markets.forEach(({ agents }) => agents.weights.fill(1));
  withKernels(example, (kernels) => {
    kernels.evaluate('shares');
    const errors = example.at.delta.map((u, row) =>
      Math.abs((kernels.shares[row] * (1 + Math.exp(u))) / Math.exp(u) - 1),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-15);
  });
});

test.each([
  ['newton', 1, 0],
  ['newton', 8, 0],
  ['newton', 1, 9],
  ['squarem', 1, 0],
  ['contraction', 1, -1],
])('%s recovers δ from its shares, with θ × %d and δ + %d', (innerLoop, spread, shift) => {
  // prettier-ignore
  const example = randomMarkets(5, [[1, 9], [4, 50], [25, 300], [90, 60]]);
  const { data, at } = example;
  at.theta = at.theta.map((value) => spread * value);
  at.delta = at.delta.map((value) => value + shift);
  data.markets.forEach(({ first }, market) => data.shares.set(plainMarket(data, market, at).shares, first));
  withKernels(example, (kernels) => {
    kernels.delta.fill(0);
    expect(kernels.invert(innerLoop).failure).toBeUndefined();
    expectClose(kernels.delta, at.delta, 1e-8);
  });
});

test('a failed inversion names its market', () => {
  // prettier-ignore
  const example = randomMarkets(6, [[2, 5], [2, 5]]);
  example.data.shares.set([0.1, 0.1, 2, 2]);
  withKernels(example, (kernels) => expect(kernels.invert().failure).toMatchObject({ market: 1 }));
});
