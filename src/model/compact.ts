import type { InnerLoop } from '../derivatives/market-kernels.js';
import type { Workspace } from '../runtime/workspace.js';
import { compactEquations, type Equations, type SearchProgram } from './equations.js';
import type { Problem } from './problem.js';
import type { DifferencedTerm } from './program/differenced-curvature.js';
import { CovarianceMoments } from './terms/covariance-moments.js';
import { GmmTerm, type MomentGroup } from './terms/gmm.js';
import { MicroMoments } from './terms/micro-moments.js';
import { UserMoments } from './terms/user-terms.js';
import { UserView } from './terms/user-view.js';

export interface GmmProgram extends Equations {
  readonly gmm: GmmTerm;
}

export interface CompactProgram extends GmmProgram, SearchProgram {
  readonly micro?: MicroMoments;
  readonly extraMoments: readonly UserMoments[];
}

/**
 * Dubé, Fox and Su's MPEC: minimise g′Wg over (θ, β, δ, g) subject to log s(δ, θ) = log S and g = Z′(δ − Xβ). A supply
 * side adds γ, the costs, the pricing conditions and more moments.
 */
export function compactProgram(workspace: Workspace, problem: Problem, innerLoop?: InnerLoop): CompactProgram {
  const base = compactEquations(workspace, problem, innerLoop);
  const { program, equations, kernels } = base;
  const others: (MomentGroup & DifferencedTerm)[] = [];
  if (problem.supply?.covariance) others.push(new CovarianceMoments(program, problem.supply.covariance, equations));
  const extraMoments = (problem.extraMoments ?? []).map(
    (set) => new UserMoments(program, new UserView(problem, base), set),
  );
  others.push(...extraMoments);
  const micro = problem.micro && kernels && new MicroMoments(program, problem, problem.micro, kernels, base);
  if (micro) others.push(micro);
  const gmm = new GmmTerm(program, equations, [...equations, ...others]);
  return { ...base, gmm, micro, extraMoments, reduction: base.finish(...others) };
}
