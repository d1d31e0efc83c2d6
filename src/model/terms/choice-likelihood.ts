import { addMultiple } from '../../base/linear-algebra.js';
import { triangle } from '../../base/packed.js';
import type { LikelihoodKernels } from '../../derivatives/likelihood-kernels.js';
import type { Problem } from '../problem.js';
import type { ParameterCurvature } from '../program/parameter-curvature.js';
import { slice, type Term, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

/** The objective L: minus the log likelihood of the choices, with its exact Hessian. */
export class ChoiceLikelihood implements Term {
  private readonly hessians: { deltaDelta: Float64Array; deltaTheta: Float64Array }[];
  /** The point last evaluated, since a pass over the consumers is dear. */
  private known?: { readonly point: Float64Array; readonly value: number; readonly withDerivatives: boolean };

  constructor(
    program: Program,
    private readonly problem: Problem,
    readonly kernels: LikelihoodKernels,
    readonly theta: Variables,
    readonly delta: Variables,
    private readonly curvature: ParameterCurvature,
  ) {
    this.hessians = problem.markets.map(({ first, size }) => {
      const own = slice(delta, first, size);
      return {
        deltaTheta: program.addHessian('dense', own, slice(theta)),
        deltaDelta: program.addHessian('lower', own, own),
      };
    });
  }

  /** L at the variables as they are now. With derivatives, the kernels' blocks are those of this point. */
  at(withDerivatives: boolean): number {
    const { known, theta, delta } = this;
    const point = Float64Array.from([...theta.values, ...delta.values]);
    if (known && (known.withDerivatives || !withDerivatives) && point.every((value, i) => value === known.point[i]))
      return known.value;
    const value = this.kernels.evaluate(theta.values, delta.values, withDerivatives);
    this.known = { point, value, withDerivatives };
    return value;
  }

  /** ∂L/∂δ */
  score(): Float64Array {
    const score = new Float64Array(this.delta.size);
    this.at(true);
    this.problem.markets.forEach(({ first }, market) => score.set(this.kernels.blocks[market].byDelta, first));
    return score;
  }

  /** ∂²L/∂θ², packed. */
  thetaTheta(): Float64Array {
    const sum = new Float64Array(triangle(this.theta.size));
    this.at(true);
    for (const blocks of this.kernels.blocks) addMultiple(sum, 1, blocks.thetaTheta);
    return sum;
  }

  evaluate(): number {
    return this.at(false);
  }

  addGradient(): void {
    addMultiple(this.delta.gradient, 1, this.score());
    for (const { byTheta } of this.kernels.blocks) addMultiple(this.theta.gradient, 1, byTheta);
  }

  hessian(objectiveFactor: number): void {
    const scaled = (values: Float64Array): Float64Array => values.map((value) => objectiveFactor * value);
    this.curvature.addPacked(scaled(this.thetaTheta()));
    this.hessians.forEach(({ deltaDelta, deltaTheta }, market) => {
      deltaDelta.set(scaled(this.kernels.blocks[market].deltaDelta));
      deltaTheta.set(scaled(this.kernels.blocks[market].deltaTheta));
    });
  }
}
