import { readFileSync } from 'node:fs';

export const stored = (name) => JSON.parse(readFileSync(`test/estimation/pyblp/${name}.json`, 'utf8'));

/** The demand side of the model in generate.py. */
export const demand = {
  ...stored('data'),
  linear: '1 + x + prices',
  random: '0 + x + prices',
  demographics: '0 + income',
  sigma: { 'x,x': 1 },
  pi: { 'prices,income': 0.4 },
};

export const withSupply = { ...demand, costs: '1 + w', beta: { prices: -2 } };
