import { InputError } from '../base/errors.js';
import type { Solver, SolverName } from './solution.js';

export interface NamedSolver {
  readonly name: SolverName;
  readonly run: Solver;
}

/** Loads the named solver and no other. The default is Ipopt where its module is present, else the built-in one. */
export async function chooseSolver(name?: SolverName): Promise<NamedSolver> {
  if (name !== 'builtin') {
    const run = await (await import('#load-ipopt')).loadIpopt();
    if (run) return { name: 'ipopt', run };
  }
  if (name === 'ipopt') {
    throw new InputError(
      'Ipopt\'s module has not been built. Run `npm run build:ipopt` in the package\'s folder, or use the solver "builtin".',
    );
  }
  return { name: 'builtin', run: (await import('./builtin/solver.js')).builtinSolver };
}
