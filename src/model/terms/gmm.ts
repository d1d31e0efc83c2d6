import { Matrix } from 'ml-matrix';
import { InputError } from '../../base/errors.js';
import { apply, leastSquares } from '../../base/linear-algebra.js';
import { triangle } from '../../base/packed.js';
import { addressOf } from '../../runtime/workspace.js';
import { absorb } from '../absorb.js';
import type { LinearEquation } from '../problem.js';
import { type Constraints, slice, type Term, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

/**
 * Minimises g′Wg subject to g = Q′(y − Xβ), where Q is the orthonormal basis of the instruments. So g sums over rows,
 * W = I is two-stage least squares, and the objective equals N·ḡ′Wḡ in the usual scaling.
 */
export class GmmTerm implements Term {
  readonly moments: Variables;
  /** R, with W = R′R. */
  weightRoot: Matrix;
  private weights: Matrix;
  /** Maps the moments at zero concentrated coefficients to the best such coefficients. */
  private projector: Matrix;
  private readonly concentrated: number[];
  private readonly definitions: Constraints;
  /** The Jacobian's constant blocks: −Q′ and Q′X. */
  private readonly byOutcome: Float64Array;
  private readonly byCoefficients: Float64Array;
  private readonly curvature: Float64Array;

  constructor(
    private readonly program: Program,
    private readonly equation: LinearEquation,
    private readonly outcome: Variables,
    private readonly coefficients: Variables,
  ) {
    const names = equation.instrumentNames;
    this.moments = program.addVariables({ name: 'g', size: names.length, label: (m) => names[m] });
    this.definitions = program.addConstraints('moments', this.moments);
    const rows = slice(this.definitions);
    this.byCoefficients = program.addJacobian('dense', rows, slice(coefficients));
    this.byOutcome = program.addJacobian('dense', rows, slice(outcome));
    program.addJacobian('diagonal', rows, slice(this.moments)).fill(1);
    this.curvature = program.addHessian('lower', slice(this.moments), slice(this.moments));
    this.fillConstantBlocks();
    this.concentrated = [...coefficients.concentrated.keys()].filter((k) => coefficients.concentrated[k]);
    this.weightRoot = this.weights = Matrix.eye(names.length);
    this.projector = this.projectorUnder(this.weightRoot);
    program.addTerm(this);
  }

  setWeightRoot(root: Matrix): void {
    this.weightRoot = root;
    this.weights = root.transpose().mmul(root);
    this.projector = this.projectorUnder(root);
    this.program.changed();
  }

  /** The errors y − Xβ, less the absorbed effects. */
  errors(): Float64Array {
    const errors = absorb(this.equation.effects, this.outcome.values);
    this.equation.within.forEach((column, k) => {
      const coefficient = this.coefficients.values[k];
      for (let row = 0; row < errors.length; row++) errors[row] -= coefficient * column[row];
    });
    return errors;
  }

  restore(): void {
    const { values } = this.coefficients;
    for (const k of this.concentrated) values[k] = 0;
    const best = apply(this.projector, this.impliedMoments());
    this.concentrated.forEach((k, index) => (values[k] = best[index]));
    this.moments.values.set(this.impliedMoments());
  }

  evaluate(): number {
    const g = this.moments.values;
    this.impliedMoments().forEach((implied, m) => (this.definitions.values[m] = g[m] - implied));
    return apply(this.weightRoot, g).reduce((sum, entry) => sum + entry * entry, 0);
  }

  addGradient(): void {
    apply(this.weights, this.moments.values).forEach((entry, m) => (this.moments.gradient[m] += 2 * entry));
  }

  hessian(objectiveFactor: number): void {
    for (let m = 0; m < this.moments.size; m++) {
      for (let n = 0; n <= m; n++) this.curvature[triangle(m) + n] = 2 * objectiveFactor * this.weights.get(m, n);
    }
  }

  private impliedMoments(): Float64Array {
    const { dense } = this.program.workspace;
    const rowTimes = (block: Float64Array, m: number, { values, size }: Variables): number =>
      dense.dot(addressOf(block, m * size), values.byteOffset, size);
    return this.moments.values.map(
      (_, m) => -rowTimes(this.byOutcome, m, this.outcome) - rowTimes(this.byCoefficients, m, this.coefficients),
    );
  }

  private fillConstantBlocks(): void {
    const { workspace } = this.program;
    const { basis, within } = this.equation;
    const rows = this.outcome.size;
    workspace.temporarily((arena) => {
      const column = arena.floats(rows);
      basis.forEach((instrument, m) => {
        column.set(instrument);
        workspace.dense.addMultiple(addressOf(this.byOutcome, m * rows), -1, column.byteOffset, rows);
      });
      within.forEach((regressor, k) => {
        column.set(regressor);
        for (let m = 0; m < basis.length; m++) {
          this.byCoefficients[m * within.length + k] = -workspace.dense.dot(
            addressOf(this.byOutcome, m * rows),
            column.byteOffset,
            rows,
          );
        }
      });
    });
  }

  /** (A′WA)⁻¹A′W, where A holds the concentrated columns of Q′X. */
  private projectorUnder(root: Matrix): Matrix {
    const { concentrated, moments, coefficients } = this;
    const a = new Matrix(moments.size, concentrated.length);
    for (let m = 0; m < moments.size; m++) {
      concentrated.forEach((k, index) => a.set(m, index, this.byCoefficients[m * coefficients.size + k]));
    }
    const projector = leastSquares(root.mmul(a), root);
    if (projector) return projector;
    throw new InputError(
      'The instruments do not identify the linear coefficients: they predict some combination of the endogenous ' +
        'regressors no better than the exogenous ones do. Add an instrument that is correlated with it.',
    );
  }
}
