import { InputError } from '../../base/errors.js';
import { addMultiple, dot } from '../../base/linear-algebra.js';
import { Random } from '../../base/random.js';
import { quote } from '../../data/wording.js';
import { absorb } from '../absorb.js';
import { linearEquations } from '../problem.js';
import { addToGradients, type ByGroup, type DifferencedTerm } from '../program/differenced-curvature.js';
import { slice, type Slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { ExtraMomentSet, ObjectiveTerm } from '../user-terms.js';
import type { MomentGroup, RowMoments } from './gmm.js';
import { ResidualMoments } from './residual-moments.js';
import type { UserView } from './user-view.js';

/** A function of a view's flat point, which has the right gradient only if the user's term does. */
export interface UserFunction {
  readonly name: string;
  readonly view: UserView;
  valueAt(flat: Float64Array): number;
  gradientAt(flat: Float64Array): Float64Array;
}

export class UserObjective implements DifferencedTerm, UserFunction {
  readonly name: string;
  readonly inputs: readonly Slice<Variables>[];

  constructor(
    program: Program,
    readonly view: UserView,
    private readonly given: ObjectiveTerm,
  ) {
    this.name = given.name;
    this.inputs = view.inputs.map((group) => slice(group));
    program.addTerm(this);
  }

  valueAt(flat: Float64Array): number {
    const value: unknown = this.given.value(this.view.toPoint(flat));
    if (typeof value === 'number') return value;
    throw new InputError(`The value of ${quote(this.name)} must be a number, returned at once and not as a promise.`);
  }

  gradientAt(flat: Float64Array): Float64Array {
    return this.view.fromGradient(this.given.gradient(this.view.toPoint(flat)), this.name);
  }

  evaluate(): number {
    return this.valueAt(this.view.current());
  }

  lagrangianGradient(objectiveFactor: number): ByGroup {
    return this.view.pullBack(this.gradientAt(this.view.current()), objectiveFactor);
  }

  addGradient(): void {
    addToGradients(this.lagrangianGradient(1));
  }
}

/** g = Q′r for the user's residuals r. They may be nonlinear in any coefficient, so all must be searched. */
export class UserMoments extends ResidualMoments implements DifferencedTerm, MomentGroup {
  private readonly blocks: ByGroup;

  constructor(
    program: Program,
    private readonly view: UserView,
    private readonly set: ExtraMomentSet,
  ) {
    super(program, { moments: 'gExtra', constraints: 'extraMoments' }, set);
    const rows = slice(this.constraints);
    this.blocks = new Map(view.inputs.map((group) => [group, program.addJacobian('dense', rows, slice(group))]));
    this.join(program);
  }

  /** The residuals' sum under random weights of both signs, so that a gradient which misuses its weights shows. */
  weightedSum(): UserFunction {
    const random = new Random(0);
    const weights = Float64Array.from(
      { length: this.view.problem.rowCount },
      (_, row) => (row % 2 ? -1 : 1) * random.between(0.5, 1),
    );
    return {
      name: this.set.given.name,
      view: this.view,
      valueAt: (flat) => dot(weights, this.residuals(flat)),
      gradientAt: (flat) => this.gradient(flat, weights),
    };
  }

  /** Absorbed effects are estimates too. A row's error moves its effects, and so the errors of the rows that share them. */
  byRow(): RowMoments | RowMoments[] {
    const { view, set } = this;
    const flat = view.current();
    const residuals = this.residuals(flat);
    if (linearEquations(view.problem).every(({ effects }) => effects.length === 0))
      return { basis: set.basis, errors: residuals };
    const ones = residuals.map(() => 1);
    return set.basis.map((instrument) => {
      const influence = instrument.map((value, row) => value * residuals[row]);
      for (const [side, slopes] of view.inErrors(this.gradient(flat, instrument))) {
        const within = absorb(side.equation.effects, slopes);
        side.errors().forEach((error, row) => (influence[row] -= (slopes[row] - within[row]) * error));
      }
      return { basis: [ones], errors: influence };
    });
  }

  jacobian(): void {
    const flat = this.view.current();
    this.set.basis.forEach((instrument, m) => {
      for (const [group, values] of this.view.pullBack(this.gradient(flat, instrument), -1))
        this.blocks.get(group)?.set(values, m * group.size);
    });
  }

  lagrangianGradient(): ByGroup {
    const weights = new Float64Array(this.view.problem.rowCount);
    this.set.basis.forEach((instrument, m) => addMultiple(weights, this.constraints.multipliers[m], instrument));
    return this.view.pullBack(this.gradient(this.view.current(), weights), -1);
  }

  protected currentResiduals(): Float64Array {
    return this.residuals(this.view.current());
  }

  private residuals(flat: Float64Array): Float64Array {
    const { given } = this.set;
    return this.view.fromUserRows(given.residuals(this.view.toPoint(flat)), `The residuals of ${quote(given.name)}`);
  }

  private gradient(flat: Float64Array, weights: Float64Array): Float64Array {
    const { view, set } = this;
    return view.fromGradient(set.given.gradient(view.toPoint(flat), view.toUserRows(weights)), set.given.name);
  }
}
