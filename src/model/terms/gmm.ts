import { Matrix } from 'ml-matrix';
import { InputError } from '../../base/errors.js';
import { apply, leastSquares } from '../../base/linear-algebra.js';
import { triangle } from '../../base/packed.js';
import { slice, type Term, type Variables } from '../program/parts.js';
import { gather, type Program } from '../program/program.js';
import type { LinearMoments } from './linear-moments.js';

/** Moments that sum over product rows: each row's are its row of `basis` times its error. */
export interface RowMoments {
  readonly basis: readonly Float64Array[];
  readonly errors: Float64Array;
}

/** Some of the moments g. They are scaled so that the efficient objective is g′·Var(g)⁻¹·g. */
export interface MomentGroup {
  readonly moments: Variables;
  /** The first W is this multiple of the identity. */
  readonly initialWeight: number;
  byRow?(): RowMoments | RowMoments[];
  /** Var(g) at the current point, for moments that are independent of all others. */
  ownCovariance?(): Matrix;
}

/** A coefficient of a linear equation. */
interface Coefficient {
  readonly equation: LinearMoments;
  readonly index: number;
}

/** The objective g′Wg, which equals N·ḡ′Wḡ in the usual scaling. Add it after the terms that define the moments. */
export class GmmTerm implements Term {
  readonly size: number;
  /** R, with W = R′R. */
  weightRoot: Matrix;
  private weights: Matrix;
  private readonly concentrated: readonly Coefficient[];
  /** Maps the moments to the best change in the concentrated coefficients. */
  private projector: Matrix;
  private readonly blocks: { values: Float64Array; top: number; left: number; rows: number; columns: number }[] = [];

  /** The linear equations' moments come first. */
  constructor(
    private readonly program: Program,
    readonly equations: readonly LinearMoments[],
    readonly groups: readonly MomentGroup[],
  ) {
    const sizes = groups.map(({ moments }) => moments.size);
    const offsetOf = (group: number): number => sizes.slice(0, group).reduce((sum, size) => sum + size, 0);
    this.size = offsetOf(groups.length);
    groups.forEach(({ moments }, a) => {
      for (let b = 0; b <= a; b++) {
        const values = program.addHessian(a === b ? 'lower' : 'dense', slice(moments), slice(groups[b].moments));
        if (values.length > 0)
          this.blocks.push({ values, top: offsetOf(a), left: offsetOf(b), rows: sizes[a], columns: sizes[b] });
      }
    });
    this.concentrated = this.coefficientsWhere((group, index) => group.concentrated[index] === 1);
    this.weightRoot = this.weights = Matrix.diag(
      groups.flatMap((group, a) => Array<number>(sizes[a]).fill(group.initialWeight)),
    );
    this.projector = this.projectorFor(this.concentrated);
    program.addTerm(this);
  }

  setWeightRoot(root: Matrix): void {
    this.weightRoot = root;
    this.weights = root.transpose().mmul(root);
    this.projector = this.projectorFor(this.concentrated);
    this.program.changed();
  }

  moments(): Float64Array {
    return gather(this.groups, (group) => group.moments.values);
  }

  coefficientsWhere(test: (group: Variables, index: number) => boolean): Coefficient[] {
    return this.equations.flatMap((equation) =>
      [...equation.coefficients.values.keys()]
        .filter((index) => test(equation.coefficients, index))
        .map((index) => ({ equation, index })),
    );
  }

  /** Moves these coefficients to their best values by linear GMM, and the linear equations' moments with them. */
  fit(coefficients: readonly Coefficient[], projector = this.projectorFor(coefficients)): void {
    const changes = apply(projector, this.moments());
    coefficients.forEach(({ equation, index }, k) => (equation.coefficients.values[index] += changes[k]));
    for (const equation of this.equations) equation.refresh();
  }

  restore(): void {
    this.fit(this.concentrated, this.projector);
  }

  evaluate(): number {
    return apply(this.weightRoot, this.moments()).reduce((sum, entry) => sum + entry * entry, 0);
  }

  addGradient(): void {
    const product = apply(this.weights, this.moments());
    let next = 0;
    for (const { moments } of this.groups)
      for (let m = 0; m < moments.size; m++) moments.gradient[m] += 2 * product[next++];
  }

  hessian(objectiveFactor: number): void {
    for (const { values, top, left, rows, columns } of this.blocks) {
      for (let m = 0; m < rows; m++) {
        const [first, count] = top === left ? [triangle(m), m + 1] : [m * columns, columns];
        for (let n = 0; n < count; n++) values[first + n] = 2 * objectiveFactor * this.weights.get(top + m, left + n);
      }
    }
  }

  /** (A′WA)⁻¹A′W, where A holds these coefficients' columns of Q′X. */
  private projectorFor(coefficients: readonly Coefficient[]): Matrix {
    const a = new Matrix(this.size, coefficients.length);
    coefficients.forEach(({ equation, index }, k) => {
      const top = this.equations
        .slice(0, this.equations.indexOf(equation))
        .reduce((sum, { moments }) => sum + moments.size, 0);
      for (let m = 0; m < equation.moments.size; m++)
        a.set(top + m, k, equation.byCoefficients[m * equation.coefficients.size + index]);
    });
    const projector = leastSquares(this.weightRoot.mmul(a), this.weightRoot);
    if (projector) return projector;
    throw new InputError(
      'The instruments do not identify the linear coefficients: they predict some combination of the endogenous ' +
        'regressors no better than the exogenous ones do. Add an instrument that is correlated with it.',
    );
  }
}
