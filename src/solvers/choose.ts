import { InputError } from '../base/errors.js';
import { loadIpopt } from './ipopt/load.node.js';
import type { Solver, SolverName } from './solution.js';

export interface NamedSolver {
  readonly name: SolverName;
  readonly run: Solver;
}

export async function chooseSolver(name: SolverName = 'ipopt'): Promise<NamedSolver> {
  const run = await loadIpopt();
  if (run) return { name, run };
  throw new InputError("Ipopt's module has not been built. Run `npm run build:ipopt` in the package's folder.");
}
