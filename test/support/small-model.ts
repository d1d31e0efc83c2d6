import { Random } from '../../src/base/random.js';

/** A small economy, as rows, with utility −1 + (1 + ν) x − prices + ξ. Markets have 3 to 6 products. */
export function smallModel(marketCount = 40) {
  const random = new Random(7);
  const products = [];
  const agents = [];
  const nodes = [-Math.sqrt(3), 0, Math.sqrt(3)];
  const weights = [1 / 6, 2 / 3, 1 / 6];
  for (let t = 0; t < marketCount; t++) {
    const rows = Array.from({ length: 3 + (t % 4) }, (_, j) => {
      const [x, cost, xi] = [random.normal(), random.uniform(), 0.05 * random.normal()];
      return { market_ids: `m${t}`, product_ids: `p${j}`, shares: 0, x, cost, xi, prices: 1 + cost + xi };
    });
    nodes.forEach((node, i) => {
      agents.push({ market_ids: `m${t}`, weights: weights[i], nodes0: node, income: 1 + random.uniform() });
      const numerators = rows.map((row) => Math.exp(-1 + (1 + node) * row.x - row.prices + row.xi));
      const denominator = numerators.reduce((a, b) => a + b, 1);
      rows.forEach((row, j) => (row.shares += (weights[i] * numerators[j]) / denominator));
    });
    for (const row of rows) {
      const distance = rows.reduce((total, rival) => total + (rival.x - row.x) ** 2, 0);
      products.push({
        ...row,
        demand_instruments0: row.cost,
        demand_instruments1: row.x ** 2,
        demand_instruments2: distance,
      });
    }
  }
  return { products, agents, linear: '1 + x + prices', random: '0 + x', sigma: { 'x,x': 0.5 } };
}

export function toCsv(rows) {
  return `${[Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join(',')).join('\n')}\n`;
}
