import type { Nlp } from '../../src/solvers/nlp.js';

export const floats = (...values) => Float64Array.from(values);

export function pattern(places: number[][]) {
  return { rows: Int32Array.from(places, ([row]) => row), columns: Int32Array.from(places, ([, column]) => column) };
}

const range = (n) => Array.from({ length: n }, (_, i) => i);
export const densePlaces = (m, n) => range(m).flatMap((i) => range(n).map((j) => [i, j]));
export const lowerPlaces = (n) => densePlaces(n, n).filter(([i, j]) => j <= i);

export const unconstrained = { constraintCount: 0, jacobianPattern: pattern([]), constraints() {}, jacobian() {} };

/** Hock and Schittkowski's problem 71: bounds, an inequality and an equality. */
export const hs71: Nlp = {
  variableCount: 4,
  constraintCount: 2,
  start: floats(1, 5, 5, 1),
  lower: floats(1, 1, 1, 1),
  upper: floats(5, 5, 5, 5),
  constraintLower: floats(25, 40),
  constraintUpper: floats(Infinity, 40),
  jacobianPattern: pattern(densePlaces(2, 4)),
  hessianPattern: pattern(lowerPlaces(4)),
  objective: ([a, b, c, d]) => a * d * (a + b + c) + c,
  gradient: ([a, b, c, d], out) => out.set([d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)]),
  constraints: ([a, b, c, d], out) => out.set([a * b * c * d, a * a + b * b + c * c + d * d]),
  jacobian: ([a, b, c, d], out) => out.set([b * c * d, a * c * d, a * b * d, a * b * c, 2 * a, 2 * b, 2 * c, 2 * d]),
  hessian: ([a, b, c, d], s, [p, q], out) =>
    out.set([
      ...[2 * s * d + 2 * q],
      ...[s * d + p * c * d, 2 * q],
      ...[s * d + p * b * d, p * a * d, 2 * q],
      ...[s * (2 * a + b + c) + p * b * c, s * a + p * a * c, s * a + p * a * b, 2 * q],
    ]),
};
export const hs71Optimum = { x: [1, 4.74299963, 3.82114998, 1.37940829], multipliers: [-0.55229366, 0.16146857] };

export const rosenbrock: Nlp = {
  ...unconstrained,
  variableCount: 2,
  start: floats(-1.2, 1),
  hessianPattern: pattern(lowerPlaces(2)),
  objective: ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2,
  gradient: ([a, b], out) => out.set([-400 * a * (b - a * a) - 2 * (1 - a), 200 * (b - a * a)]),
  hessian: ([a, b], s, _, out) => out.set([s * (1200 * a * a - 400 * b + 2), -400 * s * a, 200 * s]),
};

/**
 * Minimise (z − 1)² + Σ (uₖ − 2)² + (vₖ − 2)² subject to uₖ² + vₖ² ≤ or = z, with a block for each k and z in the
 * border. With u = v = t and z = 2t², the optimum solves 4t³ + (K − 2)t − 2K = 0.
 */
export function circles(count: number): Nlp {
  const z = 2 * count;
  const blocks = range(count);
  return {
    variableCount: z + 1,
    constraintCount: count,
    start: new Float64Array(z + 1).fill(0.5),
    constraintLower: Float64Array.from(blocks, (k) => (k % 2 ? 0 : -Infinity)),
    jacobianPattern: pattern(blocks.flatMap((k) => [2 * k, 2 * k + 1, z].map((j) => [k, j]))),
    hessianPattern: pattern(range(z + 1).map((j) => [j, j])),
    partition: {
      variables: Int32Array.from(range(z + 1), (j) => (j === z ? -1 : j >> 1)),
      constraints: Int32Array.from(blocks),
    },
    objective: (x) => x.reduce((sum, value, j) => sum + (value - (j === z ? 1 : 2)) ** 2, 0),
    gradient: (x, out) => out.set(x.map((value, j) => 2 * (value - (j === z ? 1 : 2)))),
    constraints: (x, out) => out.set(blocks.map((k) => x[2 * k] ** 2 + x[2 * k + 1] ** 2 - x[z])),
    jacobian: (x, out) => out.set(blocks.flatMap((k) => [2 * x[2 * k], 2 * x[2 * k + 1], -1])),
    hessian: (x, s, multipliers, out) => out.set(x.map((_, j) => 2 * s + (j === z ? 0 : 2 * multipliers[j >> 1]))),
  };
}

/** Minimise ½x′Qx + g′x subject to Ax = b, with Q's lower triangle and A as [row, column, value] entries. */
export function quadratic(q: number[][], g: number[], a: number[][], b: number[]): Nlp {
  const gradient = (x, out) => {
    out.set(g);
    for (const [i, j, value] of q) {
      out[i] += value * x[j];
      if (i !== j) out[j] += value * x[i];
    }
  };
  return {
    variableCount: g.length,
    constraintCount: b.length,
    start: new Float64Array(g.length),
    constraintLower: floats(...b),
    constraintUpper: floats(...b),
    jacobianPattern: pattern(a),
    hessianPattern: pattern(q),
    objective: (x) =>
      q.reduce((sum, [i, j, value]) => sum + (i === j ? 0.5 : 1) * value * x[i] * x[j], 0) +
      g.reduce((sum, value, j) => sum + value * x[j], 0),
    gradient,
    constraints: (x, out) => {
      out.fill(0);
      for (const [i, j, value] of a) out[i] += value * x[j];
    },
    jacobian: (_, out) => out.set(a.map((entry) => entry[2])),
    hessian: (_x, s, _multipliers, out) => out.set(q.map((entry) => s * entry[2])),
  };
}

/**
 * Bryson and Denham's problem: minimise ½∫u² subject to y″ = u, y(0) = y(1) = 0, y′(0) = 1 = −y′(1) and y ≤ 1/9. The
 * optimum is 4 (Bryson and Ho, Applied Optimal Control, §3.11). The control is constant in each step, so the motion is
 * exact. Step k has y, y′ and u at 3k, 3k + 1 and 3k + 2.
 */
export function brysonDenham(steps: number): Nlp {
  const h = 1 / steps;
  const n = 3 * steps + 2;
  const motion = range(steps).flatMap((k) => [
    ...[0, 1, 2, 3].map((j) => [2 * k, 3 * k + j, [1, h, (h * h) / 2, -1][j]]),
    ...[1, 2, 4].map((j) => [2 * k + 1, 3 * k + j, [0, 1, h, 0, -1][j]]),
  ]);
  const effort = range(steps).map((k) => [3 * k + 2, 3 * k + 2, h]);
  const ends = { 0: 0, 1: 1, [n - 2]: 0, [n - 1]: -1 };
  return {
    ...quadratic(effort, Array(n).fill(0), motion, Array(2 * steps).fill(0)),
    lower: Float64Array.from(range(n), (j) => ends[j] ?? -Infinity),
    upper: Float64Array.from(range(n), (j) => ends[j] ?? (j % 3 === 0 ? 1 / 9 : Infinity)),
  };
}
