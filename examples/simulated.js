// Simulates a small market, estimates demand on it, and prints the estimates beside the truth.
import { estimate } from 'blp-mpec';
import { Random } from '../dist/base/random.js';

const random = new Random(1);
const truth = { intercept: -1, quality: 1, prices: -1.5, sigma: 1.2 };
const products = [];
const agents = [];
for (let market = 0; market < 100; market++) {
  const nodes = Array.from({ length: 200 }, () => random.normal());
  const goods = Array.from({ length: 10 }, () => {
    const [quality, cost, xi] = [random.normal(), random.uniform(), 0.3 * random.normal()];
    return { market_ids: market, quality, cost, xi, prices: 1 + cost + xi / 2, shares: 0, squared: quality ** 2 };
  });
  for (const node of nodes) {
    const taste = truth.quality + truth.sigma * node;
    const odds = goods.map((good) =>
      Math.exp(truth.intercept + taste * good.quality + truth.prices * good.prices + good.xi),
    );
    const sum = odds.reduce((a, b) => a + b, 1);
    goods.forEach((good, j) => (good.shares += odds[j] / sum / nodes.length));
  }
  products.push(...goods);
  agents.push(...nodes.map((nodes0) => ({ market_ids: market, nodes0 })));
}

const fit = await estimate({
  products,
  agents,
  linear: 'quality + prices',
  random: '0 + quality',
  instruments: ['cost', 'squared'],
});
console.log(fit.summary());
console.log('The truth:', truth);
process.exitCode = fit.converged ? 0 : 1;
