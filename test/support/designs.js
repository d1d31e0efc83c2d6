// Seeded, correctly specified designs for the tests and the benchmarks. `random` is a Random of src/base.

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
export function choosingPopulation(
  random,
  {
    markets = 10,
    size = 4,
    population = 3000,
    sample = () => 400,
    agents = 40,
    characteristic = () => 1.5 * random.normal(),
  } = {},
) {
  const spec = { products: [], agents: [], consumers: [] };
  for (let market_ids = 0; market_ids < markets; market_ids++) {
    const incomes = Array.from({ length: agents }, () => random.normal());
    const goods = Array.from({ length: size }, (_, j) => {
      const [x, cost, xi] = [characteristic(), random.uniform(), 0.3 * random.normal()];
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
    linear: '1 + x + prices',
    random: '0 + x + prices',
    demographics: '0 + income',
    instruments: ['cost', 'squared', 'crossed'],
    sigma: { 'x,x': 0.5 },
    pi: { 'x,income': 0, 'prices,income': 0 },
    integration: { rule: 'product', size: 11 },
    marketSize: 'population',
  };
}

export const marketTruth = { beta: { 1: 1, x: 1, prices: -1.5 }, sigma: { 'x,x': 1 } };
export const costTruth = { gamma: { 1: 0.5, cost: 1 } };

/** The population has these three types, so integration is exact. */
const TYPES = [
  { nodes0: -Math.sqrt(3), weights: 1 / 6 },
  { nodes0: 0, weights: 2 / 3 },
  { nodes0: Math.sqrt(3), weights: 1 / 6 },
];

/** Sets each good's share, and its derivative in its own price. */
function sell(goods) {
  const { beta, sigma } = marketTruth;
  for (const good of goods) good.shares = good.slope = 0;
  for (const { nodes0, weights } of TYPES) {
    const onX = beta.x + sigma['x,x'] * nodes0;
    const odds = goods.map(({ x, prices, xi }) => Math.exp(beta[1] + onX * x + beta.prices * prices + xi));
    const sum = odds.reduce((a, b) => a + b, 1);
    goods.forEach((good, j) => {
      const chance = odds[j] / sum;
      good.shares += weights * chance;
      good.slope += weights * beta.prices * chance * (1 - chance);
    });
  }
}

/** Moves prices to the Bertrand equilibrium of one-product firms. The step is damped by 1 − share, to be a contraction. */
function compete(goods) {
  for (let step = 0; step < 1000; step++) {
    let gap = 0;
    for (const good of goods) {
      const move = good.marginal - good.shares / good.slope - good.prices;
      good.prices += (move * good.slope) / (marketTruth.beta.prices * good.shares);
      gap = Math.max(gap, Math.abs(move));
    }
    sell(goods);
    if (gap < 1e-10) return;
  }
  throw new Error('No equilibrium.');
}

/** Markets of four goods. Without supply, price is linear in the instruments, and its error is jointly normal with ξ. */
export function normalMarkets(random, { markets, supply = false }) {
  const [products, agents] = [[], []];
  const { gamma } = costTruth;
  for (let market_ids = 0; market_ids < markets; market_ids++) {
    const goods = Array.from({ length: 4 }, (_, firm_ids) => {
      const [x, cost, xi] = [random.between(-2, 2), random.between(0, 2), 0.2 * random.normal()];
      const marginal = gamma[1] + gamma.cost * cost + xi / 2 + 0.1 * random.normal();
      return { market_ids, firm_ids, x, cost, xi, marginal, prices: marginal + 1, squared: x ** 2 };
    });
    for (const good of goods) good.distance = goods.reduce((sum, { x }) => sum + Math.abs(x - good.x), 0);
    sell(goods);
    if (supply) compete(goods);
    products.push(...goods);
    agents.push(...TYPES.map((type) => ({ market_ids, ...type })));
  }
  const demand = { linear: '1 + x + prices', random: '0 + x', instruments: ['cost', 'squared', 'distance'] };
  const costs = supply && { costs: '1 + cost', supplyInstruments: ['x'], beta: { prices: -1 } };
  return { products, agents, ...demand, ...costs, sigma: { 'x,x': 0.5 } };
}

/** The model of Grumps's example, whose agents have demographics but no draws. `read(name)` gives one of its tables. */
export async function grumpsModel(read) {
  const [products, consumers, agents, sizes] = await Promise.all(
    ['products', 'consumers', 'draws', 'marketsizes'].map(read),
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
