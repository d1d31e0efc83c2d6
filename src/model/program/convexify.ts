// Far from an optimum the reduced Hessian is often indefinite. A solver's remedy, adding a multiple of the identity,
// then shortens the step in every direction, and on a flat objective it crawls. Here each eigenvalue is treated alone.
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { apply, isFiniteMatrix, largestMagnitude, symmetricEigen, symmetrised } from '../../base/linear-algebra.js';

/** A parameter this near a bound, in scaled units, is left to the solver's barrier. */
const NEAR_BOUND = 1e-3;
const SMALLEST_EIGENVALUE = 1e-12;

interface StepGeometry {
  /** A step d has length √(d′·metric·d). */
  readonly metric: Matrix;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** B with B′·metric·B = I. Directions that the metric barely sees get a small length instead of none. */
function whitening(metric: Matrix): Matrix {
  const units = metric.diag().map((entry) => Math.sqrt(entry) || 1);
  const { values, vectors } = symmetricEigen(symmetrised(metric.clone().divRowVector(units).divColumnVector(units)));
  return vectors.divRowVector(values.map((value) => Math.sqrt(Math.max(value, 1e-8)))).divColumnVector(units);
}

/** Finds what to add to reduced Hessians so that Newton's step descends and stays of moderate length. */
export class Convexifier {
  private basis?: { readonly key: string; readonly whitening: Matrix; readonly inverse: Matrix };

  constructor(private readonly geometry: StepGeometry) {}

  length(step: Float64Array): number {
    return Math.sqrt(Math.abs(apply(this.geometry.metric, step).reduce((sum, entry, i) => sum + entry * step[i], 0)));
  }

  /** Undefined where nothing need be added, as near a strict minimum. */
  correction(at: Float64Array, gradient: Float64Array, hessian: Matrix): Matrix | undefined {
    const { metric, lower, upper } = this.geometry;
    const loose = [...at.keys()].filter(
      (i) => Math.min(at[i] - lower[i], upper[i] - at[i]) * Math.sqrt(metric.get(i, i)) > NEAR_BOUND,
    );
    if (loose.length === 0 || !isFiniteMatrix(hessian)) return undefined;
    const longest = Math.max(1, this.length(at) / 2);
    if (this.newtonLength(loose, gradient, hessian) <= longest) return undefined;

    const basis = this.basisFor(loose);
    const transposed = basis.whitening.transpose();
    const { values, vectors } = symmetricEigen(
      symmetrised(transposed.mmul(hessian.selection(loose, loose)).mmul(basis.whitening)),
    );
    const slopes = apply(
      vectors.transpose(),
      apply(
        transposed,
        loose.map((i) => gradient[i]),
      ),
    );
    const smallest = SMALLEST_EIGENVALUE * largestMagnitude(values);
    const raises = values.map((value, i) => Math.max(Math.abs(value), Math.abs(slopes[i]) / longest, smallest) - value);
    if (!raises.some((raise) => raise > 0)) return undefined;

    const directions = basis.inverse.transpose().mmul(vectors);
    const added = directions.clone().mulRowVector(raises).mmul(directions.transpose());
    const full = new Matrix(at.length, at.length);
    loose.forEach((row, i) => loose.forEach((column, j) => full.set(row, column, added.get(i, j))));
    return full;
  }

  /** Infinite unless the Hessian is positive definite. Much cheaper than its eigenvalues. */
  private newtonLength(loose: number[], gradient: Float64Array, hessian: Matrix): number {
    const cholesky = new CholeskyDecomposition(symmetrised(hessian.selection(loose, loose)));
    if (!cholesky.isPositiveDefinite()) return Infinity;
    const solution = cholesky.solve(Matrix.columnVector(loose.map((i) => gradient[i])));
    const step = new Float64Array(gradient.length);
    loose.forEach((i, k) => (step[i] = solution.get(k, 0)));
    return this.length(step);
  }

  private basisFor(loose: number[]): { whitening: Matrix; inverse: Matrix } {
    const key = loose.join();
    if (this.basis?.key !== key) {
      const matrix = whitening(this.geometry.metric.selection(loose, loose));
      this.basis = { key, whitening: matrix, inverse: inverse(matrix) };
    }
    return this.basis;
  }
}
