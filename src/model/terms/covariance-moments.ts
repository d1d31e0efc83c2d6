import { dot } from '../../base/linear-algebra.js';
import type { CovarianceRestrictions } from '../problem.js';
import type { DifferencedTerm } from '../program/differenced-curvature.js';
import { type Constraints, slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { MomentGroup, RowMoments } from './gmm.js';
import type { LinearMoments } from './linear-moments.js';

/** g = Q′(ξ∘ω − the assumed covariance). It is not linear in β and γ, so those must be searched. */
export class CovarianceMoments implements DifferencedTerm, MomentGroup {
  readonly moments: Variables;
  readonly constraints: Constraints;
  readonly initialWeight = 1;
  private readonly sides: { equation: LinearMoments; byOutcome: Float64Array; byCoefficients: Float64Array }[];

  constructor(
    program: Program,
    private readonly restrictions: CovarianceRestrictions,
    equations: readonly LinearMoments[],
  ) {
    const labels = restrictions.instrumentNames;
    this.moments = program.addVariables({ name: 'gCovariance', size: labels.length, label: (m) => labels[m] });
    this.constraints = program.addConstraints('covarianceMoments', this.moments);
    const rows = slice(this.constraints);
    this.sides = equations.map((equation) => ({
      equation,
      byCoefficients: program.addJacobian('dense', rows, slice(equation.coefficients)),
      byOutcome: program.addJacobian('dense', rows, slice(equation.outcome)),
    }));
    program.addJacobian('diagonal', rows, slice(this.moments)).fill(1);
    program.addTerm(this);
  }

  byRow(): RowMoments {
    const [xi, omega] = this.sides.map(({ equation }) => equation.errors());
    return {
      basis: this.restrictions.basis,
      errors: xi.map((value, row) => value * omega[row] - this.restrictions.mean),
    };
  }

  restore(): void {
    this.moments.values.set(this.implied());
  }

  evaluate(): number {
    this.constraints.values.set(this.implied().map((implied, m) => this.moments.values[m] - implied));
    return 0;
  }

  jacobian(): void {
    const errors = this.sides.map(({ equation }) => equation.errors());
    this.sides.forEach(({ equation, byOutcome, byCoefficients }, side) => {
      this.restrictions.basis.forEach((instrument, m) => {
        const [[, inOutcome], [, inCoefficients]] = equation.pullBack(
          instrument.map((value, row) => -value * errors[1 - side][row]),
        );
        byOutcome.set(inOutcome, m * inOutcome.length);
        byCoefficients.set(inCoefficients, m * inCoefficients.length);
      });
    });
  }

  refresh(): void {
    this.evaluate();
    this.jacobian();
  }

  private implied(): number[] {
    const { basis, errors } = this.byRow();
    return basis.map((instrument) => dot(instrument, errors));
  }
}
