import { InputError } from '../base/errors.js';
import { drawRule, isRandom } from './draws.js';
import { MAX_HERMITE_NODES, productRule } from './gauss-hermite.js';
import { MAX_LEVEL } from './nested.js';
import type { Rule, RuleName } from './rule.js';
import { sparseGrid, sparseGridSize } from './sparse-grid.js';

/** The number of nodes, without making them. Refuses a size that the rule does not have. */
export function nodeCount(rule: RuleName, size: number, dimensions: number): number {
  if (isRandom(rule)) return size;
  const [largest, meaning] = rule === 'product' ? [MAX_HERMITE_NODES, 'nodes a dimension'] : [MAX_LEVEL, 'level'];
  if (size > largest) {
    throw new InputError(
      `integration: the size of "${rule}" is its ${meaning}. It is ${size}, and the limit is ${largest}. Lower it.`,
    );
  }
  return rule === 'product' ? size ** dimensions : sparseGridSize(size, dimensions);
}

/** A market's nodes and weights. Only the random rules read the seed and the market. */
export function buildRule(rule: RuleName, size: number, dimensions: number, seed: number, market: string): Rule {
  if (isRandom(rule)) return drawRule(rule, size, dimensions, seed, market);
  return rule === 'product' ? productRule(size, dimensions) : sparseGrid(size, dimensions);
}
