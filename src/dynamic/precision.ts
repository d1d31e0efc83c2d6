// How far the estimates can be trusted: their sampling error, and the error of approximating v.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { apply, isFiniteMatrix, largestMagnitude, symmetricEigen, symmetrised } from '../base/linear-algebra.js';
import { gather } from '../model/program/program.js';
import { expectedBox, union } from './box.js';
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
/** The finer box reaches future prices of this weight. */
const FINER_WEIGHT = 0.01;

export interface Precision {
  /** Of the reported parameters. */
  readonly covariance: Matrix;
  readonly approximationShift: number;
}

/** A row for each value of f, and a column for each parameter that it is asked to move. */
function differentiate(f: (parameter: number, move: number) => Float64Array, parameters: number): Matrix {
  const columns = Array.from({ length: parameters }, (_, i) => {
    const [above, below] = [f(i, STEP), f(i, -STEP)];
    return above.map((entry, k) => (entry - below[k]) / (2 * STEP));
  });
  return new Matrix(columns).transpose();
}

/** Differences the exact gradient along the constraints' tangents. The error of leaving them is the same on both sides. */
function observedInformation(model: DynamicProgram, theta: Float64Array): Matrix {
  const { program, profile } = model;
  model.startAt(theta);
  const point = program.point();
  const tangents = Array.from(theta, (_, i) =>
    gather(program.variables, (group) => profile.reduction.tangent(group, i)),
  );
  return differentiate((i, move) => {
    program.moveTo(point.map((value, at) => value + move * tangents[i][at]));
    return profile.gradient();
  }, theta.length);
}

/** Undefined unless the matrix is clearly positive definite. */
function inverseInformation(information: Matrix): Matrix | undefined {
  const units = information.diag().map(Math.sqrt);
  const scaled = symmetrised(information).divRowVector(units).divColumnVector(units);
  if (!isFiniteMatrix(scaled)) return undefined;
  const { values, vectors } = symmetricEigen(scaled);
  if (!(values[0] > SMALLEST_EIGENVALUE)) return undefined;
  const root = vectors.divRowVector(values.map(Math.sqrt)).divColumnVector(units);
  return root.mmul(root.transpose());
}

/** The gradient at θ with a finer v, on a box that holds all the prices that θ leads to. NaN if there is no such v. */
function finerGradient({ problem, parameters }: DynamicProgram, theta: Float64Array): Float64Array {
  const { panel, discount, order, quadrature } = problem;
  const box = union(problem.box, expectedBox(panel, parameters.priceProcess(theta), discount, FINER_WEIGHT));
  const finer = REFINEMENTS.map((more) => ({
    ...problem,
    box,
    order: order + more[0],
    quadrature: quadrature + more[1],
  })).find((candidate) => fits(candidate, panel.products.length, panel.opens.length));
  try {
    if (finer) return withDynamicProgram(finer, (model) => (model.startAt(theta), model.profile.gradient()));
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
  }
  return theta.map(() => NaN);
}

/** From the inverse of the observed information, by the delta method. Undefined if that is singular. Moves the model. */
export function precisionAt(model: DynamicProgram, theta: Float64Array): Precision | undefined {
  const inverse = inverseInformation(observedInformation(model, theta));
  if (!inverse) return undefined;
  const reporting = differentiate((i, move) => model.parameters.reported(theta.with(i, theta[i] + move)), theta.length);
  const response = reporting.mmul(inverse);
  const covariance = symmetrised(response.mmul(reporting.transpose()));
  // One Newton step toward the finer model's optimum.
  const shifts = apply(response, finerGradient(model, theta)).map((move, i) => move / Math.sqrt(covariance.get(i, i)));
  return { covariance, approximationShift: largestMagnitude(shifts) };
}
