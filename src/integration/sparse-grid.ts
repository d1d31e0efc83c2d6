// Smolyak's rule: the sum of Δ_{l₁} ⊗ … ⊗ Δ_{l_d} over Σ(l_k − 1) < level, where Δ_l is nested rule l less rule l − 1.
// Write a node's Δ_l as the coefficient of t^(l − 1). A point's weight is then the sum of the coefficients below t^level
// in the product of its coordinates' series, so each point is visited once and none need merging.
import { nestedNodes, nestedRule } from './nested.js';
import type { Rule } from './rule.js';

/** The product of two power series, cut to the first's length. */
function multiply(a: readonly number[], b: readonly number[]): number[] {
  return a.map((_, power) => {
    let sum = 0;
    for (let k = 0; k <= power; k++) sum += a[k] * b[power - k];
    return sum;
  });
}

function one(length: number): number[] {
  return Array.from({ length }, (_, power) => (power === 0 ? 1 : 0));
}

/** The number of points, without making them. */
export function sparseGridSize(level: number, dimensions: number): number {
  const counts = Array.from({ length: level }, (_, below) => nestedNodes(below + 1).length);
  const added = counts.map((count, l) => count - (counts[l - 1] ?? 0));
  let series = one(level);
  for (let dimension = 0; dimension < dimensions; dimension++) series = multiply(series, added);
  return series.reduce((a, b) => a + b);
}

/** Exact for polynomials of total degree up to 2·level − 1. */
export function sparseGrid(level: number, dimensions: number): Rule {
  const rules = Array.from({ length: level }, (_, below) => nestedRule(below + 1).weights);
  const line = nestedNodes(level).map((x, i) => ({
    x,
    cost: rules.findIndex((rule) => i < rule.length),
    differences: rules.map((rule, l) => (rule[i] ?? 0) - (rules[l - 1]?.[i] ?? 0)),
  }));
  const weights = new Float64Array(sparseGridSize(level, dimensions));
  const nodes = Array.from({ length: dimensions }, () => new Float64Array(weights.length));
  let next = 0;
  const visit = (dimension: number, budget: number, series: readonly number[]): void => {
    if (dimension === dimensions) {
      weights[next++] = series.reduce((a, b) => a + b);
      return;
    }
    for (const { x, cost, differences } of line) {
      if (cost > budget) break;
      const first = next;
      visit(dimension + 1, budget - cost, multiply(series, differences));
      nodes[dimension].fill(x, first, next);
    }
  };
  visit(0, level - 1, one(level));
  return { weights, nodes };
}
