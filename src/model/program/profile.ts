import type { Matrix } from 'ml-matrix';
import { schurComplement } from '../../base/linear-algebra.js';
import type { Variables } from './parts.js';
import { gather, type Program } from './program.js';
import type { Reduction } from './reduction.js';

/** The objective as a function of the searched parameters alone: the free variables that are not concentrated out. */
export class Profile {
  readonly program: Program;
  readonly size: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly scales: Float64Array;
  /** Positions among the free variables. */
  readonly searched: number[] = [];
  readonly concentrated: number[] = [];
  private readonly places: readonly { group: Variables; index: number }[];
  private known: { version: number; gradient?: Float64Array; hessian?: Matrix } = { version: -1 };

  /** With `predicts`, each solve of the constraints starts from the tangent at the last point that was differentiated. */
  constructor(
    readonly reduction: Reduction,
    private readonly predicts = false,
    /** The groups that a result shows: the free ones, and perhaps some that follow from them. */
    readonly reported = reduction.free,
  ) {
    const { free } = reduction;
    this.program = reduction.program;
    gather(free, (group) => group.concentrated).forEach((flag, i) =>
      (flag ? this.concentrated : this.searched).push(i),
    );
    const places = free.flatMap((group) => Array.from(group.values, (_, index) => ({ group, index })));
    this.places = this.searched.map((i) => places[i]);
    this.size = this.searched.length;
    this.lower = this.read('lower');
    this.upper = this.read('upper');
    this.scales = this.read('scales');
  }

  parameters(): Float64Array {
    return this.read('values');
  }

  /** Sets the parameters, solves for everything else, and returns the objective. */
  moveTo(parameters: Float64Array): number {
    const { program, places } = this;
    if (!program.restored || places.some(({ group, index }, i) => group.values[index] !== parameters[i])) {
      places.forEach(({ group, index }, i) => (group.values[index] = parameters[i]));
      if (this.predicts) this.reduction.extrapolate();
      program.restore();
    }
    return program.evaluate();
  }

  /** Concentrated variables are at their best, so they add nothing to it. */
  gradient(): Float64Array {
    const known = this.knownHere();
    if (!known.gradient) {
      const all = this.reduction.gradient();
      known.gradient = Float64Array.from(this.searched, (i) => all[i]);
      if (this.predicts) this.reduction.differentiate();
    }
    return known.gradient.slice();
  }

  hessian(): Matrix {
    const known = this.knownHere();
    if (!known.hessian) {
      this.reduction.gradient();
      this.program.fillHessian(1);
      known.hessian = schurComplement(this.reduction.projectedHessian(), this.searched, this.concentrated);
    }
    return known.hessian.clone();
  }

  private knownHere(): Profile['known'] {
    if (this.known.version !== this.program.version) this.known = { version: this.program.version };
    return this.known;
  }

  private read(field: 'values' | 'lower' | 'upper' | 'scales'): Float64Array {
    return Float64Array.from(this.places, ({ group, index }) => group[field][index]);
  }
}
