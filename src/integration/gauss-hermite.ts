import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { LineRule, Rule } from './rule.js';

export const MAX_HERMITE_NODES = 100;

/** The orthonormal Hermite polynomials of this degree and the one below, at x. */
function hermite(degree: number, x: number): { value: number; below: number } {
  let [value, below] = [1, 0];
  for (let k = 0; k < degree; k++) [value, below] = [(x * value - Math.sqrt(k) * below) / Math.sqrt(k + 1), value];
  return { value, below };
}

/** Exact for the standard normal's moments up to degree 2·size − 1, and exactly symmetric. */
export function gaussHermite(size: number): LineRule {
  const recurrence = new Matrix(size, size);
  for (let k = 1; k < size; k++) recurrence.set(k, k - 1, Math.sqrt(k)).set(k - 1, k, Math.sqrt(k));
  const roots = new EigenvalueDecomposition(recurrence).realEigenvalues.sort((a, b) => a - b);
  const nodes = roots.map((root, i) => {
    const x = (root - roots[size - 1 - i]) / 2;
    const { value, below } = hermite(size, x);
    return x - value / (Math.sqrt(size) * below); // A Newton step gives the last digits.
  });
  // Unlike the eigenvectors, this formula keeps the tails' tiny weights to full relative precision.
  return { nodes, weights: nodes.map((x) => 1 / (size * hermite(size, x).below ** 2)) };
}

/** Every combination of `size` Gauss–Hermite nodes. The last dimension changes fastest. */
export function productRule(size: number, dimensions: number): Rule {
  const line = gaussHermite(size);
  const weights = new Float64Array(size ** dimensions).fill(1);
  const nodes = Array.from({ length: dimensions }, (_, dimension) => {
    const run = size ** (dimensions - 1 - dimension);
    const column = new Float64Array(weights.length);
    for (let i = 0; i < column.length; i++) {
      const index = Math.floor(i / run) % size;
      column[i] = line.nodes[index];
      weights[i] *= line.weights[index];
    }
    return column;
  });
  return { weights, nodes };
}
