// Genz and Keister's nested rules for the standard normal, of 1, 3, 9, 19 and 35 nodes, and the subsets between them.
import { gaussHermite } from './gauss-hermite.js';
import type { LineRule } from './rule.js';

export const MAX_LEVEL = 25;

/** The positive nodes that each level adds. A level that adds none is exact enough with those that it inherits. */
const ADDED: Readonly<Record<number, readonly number[]>> = {
  2: [Math.sqrt(3)],
  4: [0.7410953499945409, 4.184956017672732],
  5: [2.861279576057058],
  9: [1.230423634027306, 2.5960831150492023, 5.187016039913656, 6.36339449433637],
  10: [3.2053337944991944],
  16: [
    0.2489922975799606, 2.233626061676942, 3.6353185190372783, 7.122106700804617, 7.980771798590561, 9.016939789890303,
  ],
  17: [5.69817776848811],
  18: [4.736433085952297],
};

/** A level's nodes, which begin with those of the level below. */
export function nestedNodes(level: number): number[] {
  const positive = Array.from({ length: level }, (_, below) => ADDED[below + 1] ?? []).flat();
  return [0, ...positive.flatMap((x) => [-x, x])];
}

/** Exact up to degree 2·level − 1. Each weight is the mean of its node's Lagrange polynomial, and may be negative. */
export function nestedRule(level: number): LineRule {
  const nodes = nestedNodes(level);
  const exact = gaussHermite((nodes.length + 1) / 2);
  const lagrange = (node: number, x: number): number =>
    nodes.reduce((product, other) => (other === node ? product : (product * (x - other)) / (node - other)), 1);
  const weights = nodes.map((node) =>
    exact.nodes.reduce((sum, x, i) => sum + exact.weights[i] * lagrange(Math.abs(node), x), 0),
  );
  return { nodes, weights };
}
