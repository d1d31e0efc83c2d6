// How far the estimates can be trusted: their sampling error, and the error of approximating v.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { apply, isFiniteMatrix, largestMagnitude, symmetricEigen, symmetrised } from '../base/linear-algebra.js';
import { fits } from './problem.js';
import { withDynamicProgram, type DynamicProgram } from './program.js';

/** Central differences with it are good to about nine digits. */
const STEP = 1e-5;
/** Of the information matrix with a unit diagonal. A smaller one is lost in the error of differencing. */
const SMALLEST_EIGENVALUE = 1e-8;
/** What is added to the order and the quadrature: the first of these that fits. */
const REFINEMENTS = [
  [2, 1],
  [1, 1],
  [1, 0],
];

export interface Precision {
  /** Of the reported parameters. */
  readonly covariance: Matrix;
  readonly approximationShift: number;
}

/** A row for each value of f, and a column for each entry of θ. */
function differentiate(f: (theta: Float64Array) => Float64Array, theta: Float64Array): Matrix {
  const columns = Array.from(theta, (value, i) => {
    const [above, below] = [STEP, -STEP].map((move) => f(theta.with(i, value + move)));
    return above.map((entry, k) => (entry - below[k]) / (2 * STEP));
  });
  return new Matrix(columns).transpose();
}

function gradientAt(model: DynamicProgram, theta: Float64Array): Float64Array {
  try {
    model.startAt(theta);
    return model.profile.gradient();
  } catch (error) {
    if (error instanceof ComputationError) return theta.map(() => NaN);
    throw error;
  }
}

/** Undefined unless the matrix is clearly positive definite. */
function inverseInformation(information: Matrix): Matrix | undefined {
  const units = information.diag().map(Math.sqrt);
  const scaled = symmetrised(information).divRowVector(units).divColumnVector(units);
  if (!isFiniteMatrix(scaled)) return undefined;
  const { values, vectors } = symmetricEigen(scaled);
  if (values[0] <= SMALLEST_EIGENVALUE) return undefined;
  const root = vectors.divRowVector(values.map(Math.sqrt)).divColumnVector(units);
  return root.mmul(root.transpose());
}

/** The gradient at θ with a finer v, or NaN if no finer one fits. */
function finerGradient({ problem }: DynamicProgram, theta: Float64Array): Float64Array {
  const { panel, order, quadrature } = problem;
  const finer = REFINEMENTS.map((more) => ({
    ...problem,
    order: order + more[0],
    quadrature: quadrature + more[1],
  })).find((candidate) => fits(candidate, panel.products.length, panel.opens.length));
  return finer ? withDynamicProgram(finer, (model) => gradientAt(model, theta)) : theta.map(() => NaN);
}

/** From the inverse of the observed information, by the delta method. Undefined if that is singular. Moves the model. */
export function precisionAt(model: DynamicProgram, theta: Float64Array): Precision | undefined {
  const inverse = inverseInformation(differentiate((at) => gradientAt(model, at), theta));
  if (!inverse) return undefined;
  const reporting = differentiate((at) => model.parameters.reported(at), theta);
  const response = reporting.mmul(inverse);
  const covariance = symmetrised(response.mmul(reporting.transpose()));
  // One Newton step toward the finer model's optimum.
  const shifts = apply(response, finerGradient(model, theta)).map((move, i) => move / Math.sqrt(covariance.get(i, i)));
  return { covariance, approximationShift: largestMagnitude(shifts) };
}
