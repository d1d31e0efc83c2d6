import type { Matrix } from 'ml-matrix';
import { schurComplement } from '../../base/linear-algebra.js';
import type { Variables } from './parts.js';
import { gather, type Program } from './program.js';
import { Reduction } from './reduction.js';

/** The objective as a function of the searched parameters alone: the free variables that are not concentrated out. */
export class Profile {
  readonly reduction: Reduction;
  readonly size: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly scales: Float64Array;
  /** Positions among the free variables. */
  readonly searched: number[] = [];
  private readonly concentrated: number[] = [];
  private readonly places: readonly { group: Variables; index: number }[];

  constructor(readonly program: Program) {
    this.reduction = new Reduction(program);
    const { free } = this.reduction;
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
    this.places.forEach(({ group, index }, i) => (group.values[index] = parameters[i]));
    this.program.restore();
    return this.program.evaluate();
  }

  /** Concentrated variables are at their best, so they add nothing to it. */
  gradient(): Float64Array {
    const gradient = this.reduction.gradient();
    return Float64Array.from(this.searched, (i) => gradient[i]);
  }

  /** Call `gradient` at this point first, for the multipliers. */
  hessian(): Matrix {
    this.program.fillHessian(1);
    return schurComplement(this.reduction.projectedHessian(), this.searched, this.concentrated);
  }

  private read(field: 'values' | 'lower' | 'upper' | 'scales'): Float64Array {
    return Float64Array.from(this.places, ({ group, index }) => group[field][index]);
  }
}
