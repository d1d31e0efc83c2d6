import type { CovarianceRestrictions } from '../problem.js';
import type { DifferencedTerm } from '../program/differenced-curvature.js';
import { slice } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { MomentGroup, RowMoments } from './gmm.js';
import type { LinearMoments } from './linear-moments.js';
import { ResidualMoments } from './residual-moments.js';

/** g = Q′(ξ∘ω − the assumed covariance). It is not linear in β and γ, so those must be searched. */
export class CovarianceMoments extends ResidualMoments implements DifferencedTerm, MomentGroup {
  private readonly sides: { equation: LinearMoments; byOutcome: Float64Array; byCoefficients: Float64Array }[];

  constructor(
    program: Program,
    private readonly restrictions: CovarianceRestrictions,
    equations: readonly LinearMoments[],
  ) {
    super(program, { moments: 'gCovariance', constraints: 'covarianceMoments' }, restrictions);
    const rows = slice(this.constraints);
    this.sides = equations.map((equation) => ({
      equation,
      byCoefficients: program.addJacobian('dense', rows, slice(equation.coefficients)),
      byOutcome: program.addJacobian('dense', rows, slice(equation.outcome)),
    }));
    this.join(program);
  }

  byRow(): RowMoments {
    return { basis: this.restrictions.basis, errors: this.currentResiduals() };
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

  protected currentResiduals(): Float64Array {
    const [xi, omega] = this.sides.map(({ equation }) => equation.errors());
    return xi.map((value, row) => value * omega[row] - this.restrictions.mean);
  }
}
