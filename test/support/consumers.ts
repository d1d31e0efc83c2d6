import { Random } from '../../src/base/random.js';
import { readTable } from '../../src/index.js';
import { referencePath } from './reference.js';

export const consumerTruth = {
  beta: { 1: -1, x: 1, prices: -1 },
  sigma: { 'x,x': 1 },
  pi: { 'x,income': 1.2, 'prices,income': 0.4 },
};

function probabilities(goods, income, node) {
  const { beta, sigma, pi } = consumerTruth;
  const onX = beta.x + sigma['x,x'] * node + pi['x,income'] * income;
  const odds = goods.map(({ x, prices, xi }) =>
    Math.exp(beta[1] + onX * x + (beta.prices + pi['prices,income'] * income) * prices + xi),
  );
  const sum = odds.reduce((a, b) => a + b, 1);
  return odds.map((value) => value / sum);
}

/** A population that chooses under `consumerTruth`, of whom the first `sample(market)` are observed one by one. */
export function consumerEconomy({
  seed = 1,
  markets = 10,
  size = 4,
  population = 3000,
  sample = () => 400,
  agents = 40,
} = {}) {
  const random = new Random(seed);
  const spec = { products: [], agents: [], consumers: [] };
  for (let market_ids = 0; market_ids < markets; market_ids++) {
    const incomes = Array.from({ length: agents }, () => random.normal());
    const goods = Array.from({ length: size }, (_, j) => {
      const [x, cost, xi] = [1.5 * random.normal(), random.uniform(), 0.3 * random.normal()];
      return { market_ids, product_ids: `p${j}`, x, cost, xi, prices: 0.5 + cost + xi / 2, shares: 0, population };
    });
    for (let person = 0; person < population; person++) {
      const income = incomes[random.integer(agents)];
      let left = random.uniform();
      const good = goods[probabilities(goods, income, random.normal()).findIndex((chance) => (left -= chance) < 0)];
      if (good) good.shares += 1 / population;
      if (person < sample(market_ids)) spec.consumers.push({ market_ids, income, choice: good?.product_ids ?? '' });
    }
    spec.products.push(...goods.map((good) => ({ ...good, squared: good.x ** 2, crossed: good.x * good.cost })));
    spec.agents.push(...incomes.map((income) => ({ market_ids, income })));
  }
  return {
    ...spec,
    ...{
      linear: '1 + x + prices',
      random: '0 + x + prices',
      demographics: '0 + income',
      instruments: ['cost', 'squared', 'crossed'],
    },
    ...{
      sigma: { 'x,x': 0.5 },
      pi: { 'x,income': 0, 'prices,income': 0 },
      integration: { rule: 'product', size: 11 },
      marketSize: 'population',
    },
  };
}

/** The model of Grumps's example, whose agents have demographics but no draws. */
export async function grumpsSpec() {
  const [products, consumers, agents, sizes] = await Promise.all(
    ['products', 'consumers', 'draws', 'marketsizes'].map((name) =>
      readTable(referencePath('data', 'grumps', `example_${name}.csv`)),
    ),
  );
  return {
    products: products.withColumn(
      'N',
      products.text('market').map((market) => sizes.numbers('N')[sizes.text('market').indexOf(market)]),
    ),
    consumers: consumers.withColumn(
      'choice',
      consumers.text('choice').map((choice) => (choice === 'product 11' ? '' : choice)),
    ),
    agents,
    columns: { market: 'market_ids', product: 'product_ids', share: 'shares', weight: 'weights' },
    ...{ linear: '1 + ibu + abv', random: '1 + ibu + abv', demographics: '0 + income + age', endogenous: [] },
    ...{ instruments: ['IVgh_ibu', 'IVgh_abv'], marketSize: 'N', standardErrors: 'unadjusted' },
    ...{ sigma: { 'ibu,ibu': 0.5, 'abv,abv': 0.5 }, pi: { '1,income': 0, 'ibu,income': 0, 'ibu,age': 0 } },
  };
}
