import { Random } from '../../src/base/random.js';

/** An economy's spec, with a distance between each agent and product that shifts tastes for x and price. */
export function withDistances(spec) {
  const random = new Random(7);
  const agents = spec.agents.map((agent, row) => ({ ...agent, agent_ids: row % 97 }));
  const agentProducts = agents.flatMap(({ market_ids, agent_ids }) =>
    spec.products
      .filter((product) => product.market_ids === market_ids)
      .map(({ product_ids }) => ({ market_ids, agent_ids, product_ids, distance: random.uniform() })),
  );
  return {
    ...spec,
    agents,
    agentProducts,
    demographics: '0 + distance + income + distance:income',
    pi: { 'x,income': 0.3, 'x,distance:income': 0.2, 'prices,distance': -0.2 },
  };
}
