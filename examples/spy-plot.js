// Simulates 20 markets of 8 products, and writes the MPEC's matrices and spy plots to build/sparsity.
// The manual's docs/kkt.svg is a copy of the kkt.svg there.
import { sparsity } from 'blp-mpec';
import { Random } from '../dist/base/random.js';

const random = new Random(1);
const products = [];
const agents = [];
for (let market_ids = 0; market_ids < 20; market_ids++) {
  for (let product = 0; product < 8; product++) {
    const [quality, cost] = [random.normal(), random.uniform()];
    const [prices, shares] = [1 + cost + random.uniform(), 0.01 + 0.1 * random.uniform()];
    products.push({ market_ids, quality, prices, shares, cost, squared: quality ** 2, crossed: quality * cost });
  }
  for (let draw = 0; draw < 10; draw++) agents.push({ market_ids, nodes0: random.normal(), nodes1: random.normal() });
}

const formulas = { linear: 'quality + prices', random: '0 + quality + prices' };
const spec = { products, agents, ...formulas, instruments: ['cost', 'squared', 'crossed'] };
console.log(await sparsity(spec, { out: process.argv[2] ?? 'build/sparsity' }));
