import { addressOf } from '../../runtime/workspace.js';
import type { LinearEquation } from '../problem.js';
import { type Constraints, slice, type Term, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { MomentGroup, RowMoments } from './gmm.js';
import { type Link, Residuals } from './residuals.js';

/**
 * g = Q′(f(y) − Xβ), where Q is the orthonormal basis of the instruments and f the link, if any. So g sums over rows,
 * and W = I is two-stage least squares.
 */
export class LinearMoments extends Residuals implements Term, MomentGroup {
  readonly moments: Variables;
  readonly initialWeight = 1;
  /** Q′X by rows. */
  readonly byCoefficients: Float64Array;
  private readonly definitions: Constraints;
  /** −Q′, which without a link is the Jacobian's block itself. */
  private readonly negatedBasis: Float64Array;
  private readonly byOutcome: Float64Array;
  private readonly linked: Float64Array;
  private readonly curvature: Float64Array | undefined;

  constructor(
    private readonly program: Program,
    names: { readonly moments: string; readonly constraints: string },
    equation: LinearEquation,
    outcome: Variables,
    coefficients: Variables,
    link?: Link,
  ) {
    super(equation, outcome, coefficients, link);
    const { arena } = program.workspace;
    const labels = equation.instrumentNames;
    this.moments = program.addVariables({ name: names.moments, size: labels.length, label: (m) => labels[m] });
    this.definitions = program.addConstraints(names.constraints, this.moments);
    const rows = slice(this.definitions);
    this.byCoefficients = program.addJacobian('dense', rows, slice(coefficients));
    this.byOutcome = program.addJacobian('dense', rows, slice(outcome));
    program.addJacobian('diagonal', rows, slice(this.moments)).fill(1);
    this.negatedBasis = link ? arena.floats(this.byOutcome.length) : this.byOutcome;
    this.linked = link ? arena.floats(outcome.size) : outcome.values;
    this.curvature = link && program.addHessian('diagonal', slice(outcome), slice(outcome));
    this.fillConstantBlocks();
    program.addTerm(this);
  }

  byRow(): RowMoments {
    return { basis: this.equation.basis, errors: this.errors() };
  }

  /** With the concentrated coefficients at zero; the objective then sets them. */
  restore(): void {
    const { values, concentrated } = this.coefficients;
    concentrated.forEach((flag, k) => flag && (values[k] = 0));
    this.refresh();
  }

  /** Sets g from the outcome and the coefficients. */
  refresh(): void {
    this.moments.values.set(this.implied());
  }

  evaluate(): number {
    this.implied().forEach((implied, m) => (this.definitions.values[m] = this.moments.values[m] - implied));
    return 0;
  }

  jacobian(): void {
    if (!this.link) return;
    const slopes = this.slopes();
    for (let top = 0; top < this.byOutcome.length; top += slopes.length) {
      for (let row = 0; row < slopes.length; row++)
        this.byOutcome[top + row] = this.negatedBasis[top + row] * slopes[row];
    }
  }

  hessian(): void {
    const { link, curvature, outcome } = this;
    if (!link || !curvature) return;
    curvature.fill(0);
    this.definitions.multipliers.forEach((multiplier, m) => {
      this.program.workspace.dense.addMultiple(
        curvature.byteOffset,
        multiplier,
        addressOf(this.negatedBasis, m * outcome.size),
        outcome.size,
      );
    });
    for (let row = 0; row < outcome.size; row++) curvature[row] *= link(outcome.values[row])[2];
  }

  private outcomes(): Float64Array {
    const { link, linked, outcome } = this;
    if (link) for (let row = 0; row < linked.length; row++) linked[row] = link(outcome.values[row])[0];
    return linked;
  }

  private implied(): Float64Array {
    const { dense } = this.program.workspace;
    const outcomes = this.outcomes();
    const rowTimes = (block: Float64Array, m: number, { byteOffset, length }: Float64Array): number =>
      dense.dot(addressOf(block, m * length), byteOffset, length);
    return this.moments.values.map(
      (_, m) => -rowTimes(this.negatedBasis, m, outcomes) - rowTimes(this.byCoefficients, m, this.coefficients.values),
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
        workspace.dense.setMultiple(addressOf(this.negatedBasis, m * rows), -1, column.byteOffset, rows);
      });
      within.forEach((regressor, k) => {
        column.set(regressor);
        for (let m = 0; m < basis.length; m++) {
          this.byCoefficients[m * within.length + k] = -workspace.dense.dot(
            addressOf(this.negatedBasis, m * rows),
            column.byteOffset,
            rows,
          );
        }
      });
    });
  }
}
