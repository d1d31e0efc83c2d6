import { thetaSize } from '../derivatives/demand-data.js';
import { type InnerLoop, MarketKernels } from '../derivatives/market-kernels.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Problem } from './problem.js';
import { DifferencedCurvature, type DifferencedTerm } from './program/differenced-curvature.js';
import { ParameterCurvature } from './program/parameter-curvature.js';
import type { Variables } from './program/parts.js';
import { Program } from './program/program.js';
import { Reduction } from './program/reduction.js';
import { CovarianceMoments } from './terms/covariance-moments.js';
import { GmmTerm, type MomentGroup } from './terms/gmm.js';
import { LinearMoments } from './terms/linear-moments.js';
import { MicroMoments } from './terms/micro-moments.js';
import { costLink, PricingTerm } from './terms/pricing.js';
import { addShareEquations, addSolvedShareEquations } from './terms/shares.js';
import { addDemandVariables, type DemandVariables } from './terms/variables.js';

export interface GmmProgram extends DemandVariables {
  readonly program: Program;
  readonly gmm: GmmTerm;
}

export interface CompactProgram extends GmmProgram {
  readonly curvature: ParameterCurvature;
  readonly reduction: Reduction;
  readonly micro?: MicroMoments;
}

/** The moments of demand, and of costs if there are any, which both formulations state in the same way. */
export function addLinearMoments(
  program: Program,
  problem: Problem,
  { beta, gamma, delta }: DemandVariables,
  costs?: Variables,
): LinearMoments[] {
  const { demand, supply } = problem;
  const equations = [new LinearMoments(program, { moments: 'g', constraints: 'moments' }, demand, delta, beta)];
  if (supply && costs && gamma) {
    equations.push(
      new LinearMoments(
        program,
        { moments: 'gSupply', constraints: 'supplyMoments' },
        supply.equation,
        costs,
        gamma,
        costLink(supply),
      ),
    );
  }
  return equations;
}

/**
 * Dubé, Fox and Su's MPEC: minimise g′Wg over (θ, β, δ, g) subject to log s(δ, θ) = log S and g = Z′(δ − Xβ). A supply
 * side adds γ, the costs, the pricing conditions and more moments.
 */
export function compactProgram(workspace: Workspace, problem: Problem, innerLoop?: InnerLoop): CompactProgram {
  const { supply } = problem;
  const program = new Program(workspace);
  const heterogeneous = thetaSize(problem) > 0;
  const kernels = heterogeneous || supply ? new MarketKernels(workspace, problem) : undefined;
  const variables = addDemandVariables(program, problem, kernels);
  const curvature = new ParameterCurvature(program, variables.free);
  if (kernels && heterogeneous) addShareEquations(program, problem, { ...variables, kernels, curvature, innerLoop });
  else addSolvedShareEquations(program, variables.delta);

  const pricing = supply && kernels && new PricingTerm(program, problem, supply, kernels, variables);
  const equations = addLinearMoments(program, problem, variables, pricing?.constraints.defines);
  const others: (MomentGroup & DifferencedTerm)[] = [];
  if (supply?.covariance) others.push(new CovarianceMoments(program, supply.covariance, equations));
  const micro = problem.micro && kernels && new MicroMoments(program, problem, problem.micro, kernels, variables);
  if (micro) others.push(micro);
  const gmm = new GmmTerm(program, equations, [...equations, ...others]);

  const reduction = new Reduction(program);
  const differenced = [...(pricing ? [pricing] : []), ...others];
  if (differenced.length > 0) new DifferencedCurvature(program, reduction, curvature, differenced);
  return { ...variables, program, gmm, curvature, reduction, micro };
}
