// Users know the means ḡ = Z′ξ/N and the objective N·ḡ′Wḡ, with each equation's excluded instruments first. A program
// holds g = Q′ξ, with Z = QR and the exogenous regressors first. So √N·ḡ = T′g in the program's order, and its weights
// are T·W·T′, where T is block diagonal: R/√N for each set of instruments, and √N for the micro moments, which come last.
import { CholeskyDecomposition, Matrix, solve } from 'ml-matrix';
import { InputError } from '../base/errors.js';
import { apply, symmetrised } from '../base/linear-algebra.js';
import { count, listNames } from '../data/wording.js';
import type { LinearEquation, Problem } from './problem.js';

/** Relative to the diagonal. It allows for the rounding in a computed inverse. */
const ASYMMETRY = 1e-6;
/** A squared pivot that is a smaller part of its diagonal entry counts as zero. */
const SMALLEST_PIVOT = 1e-13;

export type Rows = readonly (readonly number[])[];

interface InstrumentSet extends Pick<LinearEquation, 'instrumentNames' | 'triangle'> {
  readonly kind: string;
  readonly regressors?: LinearEquation['regressors'];
}

function instrumentSets({ demand, supply, extraMoments = [] }: Problem): InstrumentSet[] {
  return [
    { ...demand, kind: 'demand' },
    ...(supply ? [{ ...supply.equation, kind: 'supply' }] : []),
    ...(supply?.covariance ? [{ ...supply.covariance, kind: 'covariance' }] : []),
    ...extraMoments.map((set) => ({ ...set, kind: 'extra' })),
  ];
}

/** The moments that sum over product rows, in the user's order, each with its place in the program. */
export function rowMoments(problem: Problem): { label: string; place: number }[] {
  let first = 0;
  return instrumentSets(problem).flatMap(({ kind, instrumentNames, regressors }) => {
    const moments = instrumentNames.map((name, m) => ({ label: `${kind}[${name}]`, place: first + m }));
    const exogenous = instrumentNames.filter((name) => regressors?.names.includes(name)).length;
    first += moments.length;
    return [...moments.slice(exogenous), ...moments.slice(0, exogenous)];
  });
}

/** T, and the program's place of each of the user's moments. */
function units(problem: Problem, size: number): { transform: Matrix; places: number[] } {
  const root = Math.sqrt(problem.rowCount);
  const transform = Matrix.eye(size, size, root);
  let corner = 0;
  for (const { triangle } of instrumentSets(problem)) {
    triangle.forEach((row, m) => row.forEach((entry, n) => transform.set(corner + m, corner + n, entry / root)));
    corner += triangle.length;
  }
  const byRow = rowMoments(problem);
  return { transform, places: Array.from({ length: size }, (_, m) => byRow[m]?.place ?? m) };
}

/** ḡ, from the program's g. */
export function userMoments(problem: Problem, moments: Float64Array): number[] {
  const { transform, places } = units(problem, moments.length);
  const scaled = apply(transform.transpose(), moments);
  return places.map((place) => scaled[place] / Math.sqrt(problem.rowCount));
}

/** The user's W, from the program's weight root. */
export function userWeights(problem: Problem, weightRoot: Matrix): number[][] {
  const { transform, places } = units(problem, weightRoot.columns);
  const factor = solve(transform, weightRoot.transpose()).subMatrixRow(places);
  return factor.mmul(factor.transpose()).to2DArray();
}

/** The program's weight root for a W in the user's units and order. Refuses one that is not positive definite. */
export function weightRootOf(problem: Problem, weights: Rows): Matrix {
  const { transform, places } = units(problem, weights.length);
  const reordered = transform.subMatrixColumn(places);
  const own = symmetrised(reordered.mmul(new Matrix(weights.map((row) => [...row]))).mmul(reordered.transpose()));
  const lower = new CholeskyDecomposition(own).lowerTriangularMatrix;
  if (lower.diag().every((pivot, m) => pivot > 0 && pivot ** 2 > SMALLEST_PIVOT * own.get(m, m)))
    return lower.transpose();
  throw new InputError(
    'weightingMatrix is not positive definite, or too near to singular. Give the inverse of a covariance matrix of ' +
      'the moments, with all its digits.',
  );
}

/** Refuses a W that is not a symmetric, positive definite matrix over all `size` moments. */
export function checkWeightingMatrix(problem: Problem, weights: Rows, size: number): void {
  const odd = weights.findIndex((row) => row.length !== size);
  if (weights.length !== size || odd >= 0) {
    const labels = rowMoments(problem).map(({ label }) => label);
    const found =
      weights.length === size
        ? `row ${odd + 1} has ${count(weights[odd].length, 'column')}`
        : `it has ${count(weights.length, 'row')}`;
    throw new InputError(
      `weightingMatrix must be ${size} × ${size}, but ${found}. Give a row and a column for each moment, in this ` +
        `order: ${listNames(labels, 40)}${size > labels.length ? ', and then the micro moments' : ''}.`,
    );
  }
  weights.forEach((row, m) => {
    const n = row.findIndex(
      (entry, n) => Math.abs(entry - weights[n][m]) > ASYMMETRY * Math.sqrt(Math.abs(row[m] * weights[n][n])),
    );
    if (n < 0) return;
    throw new InputError(
      `weightingMatrix is not symmetric: row ${m + 1}, column ${n + 1} is ${row[n]}, and its mirror image is ` +
        `${weights[n][m]}. Give the whole matrix, and not a triangle or a root.`,
    );
  });
  weightRootOf(problem, weights);
}
