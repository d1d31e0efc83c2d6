import { type InnerLoop, MarketKernels } from '../derivatives/market-kernels.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Problem } from './problem.js';
import type { Constraints, Variables } from './program/parts.js';
import { Program } from './program/program.js';
import { GmmTerm } from './terms/gmm.js';
import { addShareEquations, addSolvedShareEquations } from './terms/shares.js';
import { addCoefficients, addMeanUtilities, addTastes } from './terms/variables.js';

export interface GmmProgram {
  readonly program: Program;
  readonly theta: Variables;
  readonly beta: Variables;
  readonly delta: Variables;
  readonly shares: Constraints;
  readonly gmm: GmmTerm;
}

/** Dubé, Fox and Su's MPEC: minimise g′Wg over (θ, β, δ, g) subject to log s(δ, θ) = log S and g = Z′(δ − Xβ). */
export function compactProgram(workspace: Workspace, problem: Problem, innerLoop?: InnerLoop): GmmProgram {
  const program = new Program(workspace);
  const kernels = problem.tastes.length > 0 ? new MarketKernels(workspace, problem) : undefined;
  const theta = addTastes(program, problem, kernels?.theta);
  const beta = addCoefficients(program, 'beta', problem.demand);
  const delta = addMeanUtilities(program, problem, kernels?.delta);
  const shares = kernels
    ? addShareEquations(program, problem, { kernels, theta, delta, innerLoop })
    : addSolvedShareEquations(program, delta);
  const gmm = new GmmTerm(program, problem.demand, delta, beta);
  return { program, theta, beta, delta, shares, gmm };
}
