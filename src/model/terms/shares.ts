import { ComputationError } from '../../base/errors.js';
import { triangle } from '../../base/packed.js';
import type { InnerLoop, MarketKernels } from '../../derivatives/market-kernels.js';
import type { Problem } from '../problem.js';
import type { Effort } from '../program/effort.js';
import type { ParameterCurvature } from '../program/parameter-curvature.js';
import { type Constraints, slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { DemandVariables } from './variables.js';

/** Sets the kernels' δ so that the shares are those observed, or throws. */
export function invertShares(
  kernels: MarketKernels,
  problem: Pick<Problem, 'markets'>,
  innerLoop?: InnerLoop,
  effort?: Effort,
): void {
  const { failure, evaluations } = kernels.invert(innerLoop);
  if (effort) effort.innerEvaluations += evaluations;
  if (!failure) return;
  const { id, agents } = problem.markets[failure.market];
  const remedy = agents.weights.some((weight) => weight < 0)
    ? 'a rule without negative weights, which can predict negative shares'
    : 'more draws';
  throw new ComputationError(
    `The shares of market ${id} could not be inverted: the largest log-share residual is ` +
      `${failure.residual.toExponential(2)}. Try starting values of sigma and pi nearer zero, or ${remedy}.`,
  );
}

interface ShareParts extends Pick<DemandVariables, 'theta' | 'delta'> {
  readonly kernels: MarketKernels;
  readonly curvature: ParameterCurvature;
  readonly innerLoop?: InnerLoop;
}

/** log s(δ, θ) = log S. The values of `theta` and `delta` must be the kernels' own arrays. */
export function addShareEquations(
  program: Program,
  problem: Problem,
  { kernels, theta, delta, curvature, innerLoop }: ShareParts,
): Constraints {
  const shares = program.addConstraints('shares', delta, {
    values: kernels.residuals,
    multipliers: kernels.multipliers,
  });
  const tastes = slice(theta);
  const thetaTheta = program.workspace.arena.floats(triangle(theta.size));
  problem.markets.forEach(({ first, size }, market) => {
    const blocks = kernels.blocks[market];
    const rows = slice(shares, first, size);
    const own = slice(delta, first, size);
    program.addJacobian('dense', rows, tastes, blocks.byTheta);
    program.addJacobian('dense', rows, own, blocks.byDelta);
    program.addHessian('dense', own, tastes, blocks.deltaTheta);
    program.addHessian('lower', own, own, blocks.deltaDelta);
  });
  program.addTerm({
    restore: () => invertShares(kernels, problem, innerLoop, program.effort),
    evaluate() {
      kernels.evaluate('shares');
      return 0;
    },
    jacobian: () => kernels.evaluate('jacobian'),
    hessian() {
      kernels.evaluate('hessian');
      // In market order, so that the sum is the same on any number of threads.
      thetaTheta.fill(0);
      for (const blocks of kernels.blocks) {
        program.workspace.dense.addMultiple(thetaTheta.byteOffset, 1, blocks.thetaTheta.byteOffset, thetaTheta.length);
      }
      curvature.addPacked(thetaTheta);
    },
  });
  return shares;
}

/** Plain logit's share equations, solved: δ equals the values that it holds now. */
export function addSolvedShareEquations(program: Program, delta: Variables): Constraints {
  const solution = delta.values.slice();
  const shares = program.addConstraints('shares', delta);
  program.addJacobian('diagonal', slice(shares), slice(delta)).fill(1);
  program.addTerm({
    restore: () => delta.values.set(solution),
    evaluate() {
      for (let row = 0; row < solution.length; row++) shares.values[row] = delta.values[row] - solution[row];
      return 0;
    },
  });
  return shares;
}
