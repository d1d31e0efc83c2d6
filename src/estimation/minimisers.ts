import { mpecNlp, startingPoint } from '../model/program/mpec.js';
import type { Profile } from '../model/program/profile.js';
import type { Nlp } from '../solvers/nlp.js';
import { restoreAndResume } from '../solvers/restore-and-resume.js';
import { DEFAULT_MAX_ITERATIONS, type SolveOptions, type Solver } from '../solvers/solution.js';
import type { Minimiser } from './search.js';

/** In log shares. Beyond it the linearised share equations say little about the true ones. */
const LARGEST_VIOLATION = 1;

/** Solves the whole program, constraints and all. */
export function mpecMinimiser(profile: Profile, solver: Solver, options: SolveOptions): Minimiser {
  const { program, reduction } = profile;
  const policy = { violation: LARGEST_VIOLATION, every: 12, estimateMultipliers: () => void reduction.gradient() };
  let nlp: Nlp | undefined;
  return (onIteration, iterationsSpent) => {
    nlp = nlp ? { ...nlp, ...startingPoint(program, policy) } : mpecNlp(program, policy);
    const maxIterations = (options.maxIterations ?? DEFAULT_MAX_ITERATIONS) - iterationsSpent;
    const solution = restoreAndResume(solver, nlp, { ...options, maxIterations, onIteration });
    program.moveTo(solution.x);
    return solution;
  };
}
