import { mpecNlp, startingPoint } from '../model/program/mpec.js';
import type { Nlp } from '../solvers/nlp.js';
import { restoreAndResume } from '../solvers/restore-and-resume.js';
import { DEFAULT_MAX_ITERATIONS, type SolveOptions, type Solver } from '../solvers/solution.js';
import type { Mpec } from './formulations.js';
import type { Minimiser } from './search.js';

/** Solves the whole program, constraints and all. */
export function mpecMinimiser(mpec: Mpec, solver: Solver, options: SolveOptions): Minimiser {
  const { program, policy } = mpec;
  let nlp: Nlp | undefined;
  mpec.prepare();
  return (onIteration, iterationsSpent) => {
    mpec.enter();
    // The same pattern objects each time, so that the solver can keep its analysis.
    nlp = nlp ? { ...nlp, ...startingPoint(program, policy) } : mpecNlp(program, policy);
    const maxIterations = (options.maxIterations ?? DEFAULT_MAX_ITERATIONS) - iterationsSpent;
    const solution = restoreAndResume(solver, nlp, { ...options, maxIterations, onIteration });
    program.moveTo(solution.x);
    mpec.leave();
    return solution;
  };
}
