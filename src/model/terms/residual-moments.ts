import { dot } from '../../base/linear-algebra.js';
import { type Constraints, slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

/** Orthonormal instruments Q, as columns. */
interface Instruments {
  readonly instrumentNames: readonly string[];
  readonly basis: readonly Float64Array[];
}

/** The moments g = Q′r, for residuals r that are not linear in the coefficients. */
export abstract class ResidualMoments {
  readonly moments: Variables;
  readonly constraints: Constraints;
  readonly initialWeight = 1;
  private readonly basis: readonly Float64Array[];

  constructor(program: Program, names: { moments: string; constraints: string }, instruments: Instruments) {
    const labels = instruments.instrumentNames;
    this.basis = instruments.basis;
    this.moments = program.addVariables({ name: names.moments, size: labels.length, label: (m) => labels[m] });
    this.constraints = program.addConstraints(names.constraints, this.moments);
  }

  restore(): void {
    this.moments.values.set(this.implied());
  }

  evaluate(): number {
    this.constraints.values.set(this.implied().map((implied, m) => this.moments.values[m] - implied));
    return 0;
  }

  /** Adds the term to the program, once the blocks in its inputs are declared. */
  protected join(program: Program): void {
    program.addJacobian('diagonal', slice(this.constraints), slice(this.moments)).fill(1);
    program.addTerm(this);
  }

  /** r at the program's point. */
  protected abstract currentResiduals(): Float64Array;

  private implied(): number[] {
    const residuals = this.currentResiduals();
    return this.basis.map((instrument) => dot(instrument, residuals));
  }
}
