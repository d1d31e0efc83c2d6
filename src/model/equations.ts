// What the estimators for market-level data have in common. Each adds an objective to it.
import { thetaSize } from '../derivatives/demand-data.js';
import { type InnerLoop, MarketKernels } from '../derivatives/market-kernels.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Problem } from './problem.js';
import { DifferencedCurvature, type DifferencedTerm } from './program/differenced-curvature.js';
import { ParameterCurvature } from './program/parameter-curvature.js';
import type { GroupDeclaration, Variables } from './program/parts.js';
import { Program } from './program/program.js';
import { Reduction } from './program/reduction.js';
import { LinearMoments } from './terms/linear-moments.js';
import { costLink, PricingTerm } from './terms/pricing.js';
import { addShareEquations, addSolvedShareEquations } from './terms/shares.js';
import { addDemandVariables, type DemandVariables } from './terms/variables.js';

/** A finished program that can be searched and checked. θ is its first group of free variables. */
export interface SearchProgram {
  readonly program: Program;
  readonly reduction: Reduction;
  readonly curvature: ParameterCurvature;
  readonly free: readonly Variables[];
  readonly theta: Variables;
  /** The violation of a scaled constraint at which the MPEC is restored, if not the usual one. */
  readonly largestViolation?: number;
  /** Default: the free variables. */
  readonly reported?: readonly Variables[];
}

/** The share equations, the pricing conditions if there is a supply side, and each linear equation's moments. */
export interface Equations extends DemandVariables {
  readonly program: Program;
  readonly equations: readonly LinearMoments[];
}

interface CompactEquations extends Equations {
  readonly curvature: ParameterCurvature;
  /** Absent where nothing needs them, as for plain logit by GMM. */
  readonly kernels: MarketKernels | undefined;
  /** Call it once every term is added, with those that have no Hessian of their own. */
  finish(...differenced: DifferencedTerm[]): Reduction;
}

/** The moments of demand, and of costs if there are any, which both formulations state in the same way. */
export function addLinearMoments(
  program: Program,
  { demand, supply }: Problem,
  { beta, gamma, delta }: DemandVariables,
  costs?: Variables,
): LinearMoments[] {
  const equations = [new LinearMoments(program, { moments: 'g', constraints: 'moments' }, demand, delta, beta)];
  if (!supply || !costs || !gamma) return equations;
  const names = { moments: 'gSupply', constraints: 'supplyMoments' };
  return [...equations, new LinearMoments(program, names, supply.equation, costs, gamma, costLink(supply))];
}

/** `further` declares free variables beyond θ, β and γ. */
export function compactEquations(
  workspace: Workspace,
  problem: Problem,
  innerLoop?: InnerLoop,
  further: readonly GroupDeclaration[] = [],
): CompactEquations {
  const { supply } = problem;
  const program = new Program(workspace);
  const heterogeneous = thetaSize(problem) > 0;
  const kernels =
    heterogeneous || supply || problem.micro || further.length > 0 ? new MarketKernels(workspace, problem) : undefined;
  const variables = addDemandVariables(program, problem, kernels, further);
  const curvature = new ParameterCurvature(program, variables.free);
  if (kernels && heterogeneous) addShareEquations(program, problem, { ...variables, kernels, curvature, innerLoop });
  else addSolvedShareEquations(program, variables.delta);
  const pricing = supply && kernels && new PricingTerm(program, problem, supply, kernels, variables);
  const equations = addLinearMoments(program, problem, variables, pricing?.constraints.defines);
  const finish = (...others: DifferencedTerm[]): Reduction => {
    const reduction = new Reduction(program);
    const differenced = [...(pricing ? [pricing] : []), ...others];
    if (differenced.length > 0) new DifferencedCurvature(program, reduction, curvature, differenced);
    return reduction;
  };
  return { ...variables, program, equations, curvature, kernels, finish };
}
