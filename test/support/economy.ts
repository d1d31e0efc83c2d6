import { Random } from '../../src/base/random.js';

export const truth = {
  beta: { 1: -1, x: 1, prices: -1.5 },
  sigma: { 'x,x': 1, 'prices,x': 0.3, 'prices,prices': 0.5 },
  pi: { 'x,income': 0.7 },
};

/** A spec with data simulated from `truth`, for markets of the given [products, draws]. It starts at half the truth. */
export function economy(seed, sizes, noise = 0.2, priceNoise = 0) {
  const random = new Random(seed);
  const { beta, sigma, pi } = truth;
  const products = [];
  const agents = [];
  sizes.forEach(([size, draws], market_ids) => {
    const meanIncome = random.normal();
    const people = Array.from({ length: draws }, (_, i) => ({
      market_ids,
      weights: (2 * (i + 1)) / (draws * (draws + 1)),
      nodes0: random.normal(),
      nodes1: random.normal(),
      income: meanIncome + random.normal(),
    }));
    const goods = Array.from({ length: size }, (_, j) => {
      const [x, cost, xi] = [random.normal(), random.uniform(), noise * random.normal()];
      return {
        market_ids,
        product_ids: j,
        firm_ids: j % 2,
        nesting_ids: j % 3,
        x,
        cost,
        xi,
        prices: 1 + 2 * cost + xi / 2 + (priceNoise && priceNoise * random.normal()),
        shares: 0,
      };
    });
    for (const { weights, nodes0, nodes1, income } of people) {
      const onX = beta.x + sigma['x,x'] * nodes0 + pi['x,income'] * income;
      const onPrice = beta.prices + sigma['prices,x'] * nodes0 + sigma['prices,prices'] * nodes1;
      const odds = goods.map(({ x, prices, xi }) => Math.exp(beta[1] + onX * x + onPrice * prices + xi));
      const sum = odds.reduce((a, b) => a + b, 1);
      goods.forEach((good, j) => (good.shares += (weights * odds[j]) / sum));
    }
    for (const good of goods) {
      const { x, cost } = good;
      const rivals = (f) => goods.reduce((sum, other) => sum + (other === good ? 0 : f(other)), 0) / 5;
      const instruments = [
        cost,
        cost ** 2,
        x ** 2,
        x * cost,
        x * meanIncome,
        rivals((o) => (o.x - x) ** 2),
        rivals((o) => (o.cost - cost) ** 2),
        rivals((o) => o.x),
      ];
      instruments.forEach((value, m) => (good[`demand_instruments${m}`] = value));
    }
    products.push(...goods);
    agents.push(...people);
  });
  const half = (values) => Object.fromEntries(Object.entries(values).map(([label, value]) => [label, value / 2]));
  const formulas = { linear: '1 + x + prices', random: '0 + x + prices', demographics: '0 + income' };
  return { products, agents, ...formulas, sigma: half(sigma), pi: half(pi) };
}

/** Markets of several sizes, J = 1 and I = 1 among them. */
// prettier-ignore
export const tinySizes = [[1, 1], [3, 5], [1, 4], [5, 1], [4, 3], [2, 6]];

export const mediumSizes = Array.from({ length: 60 }, (_, market) => [4 + (market % 7), 20 + (market % 3)]);
