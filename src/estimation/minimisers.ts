import type { Convexifier } from '../model/program/convexify.js';
import { mpecNlp, startingPoint } from '../model/program/mpec.js';
import { nfpNlp } from '../model/program/nfp.js';
import type { Profile } from '../model/program/profile.js';
import type { Nlp } from '../solvers/nlp.js';
import { restoreAndResume } from '../solvers/restore-and-resume.js';
import type { Iteration, Solution, SolveOptions, Solver } from '../solvers/solution.js';
import type { Mpec } from './formulations.js';

/** A way to minimise a profile's objective. It starts from the program's point and leaves the program at its end. */
export type Minimiser = (options: SolveOptions) => Solution;

/** Below this the inner loop's rounding hides the objective's decrease from a line search. The check goes further. */
const NFP_TOLERANCE = 1e-6;
/** The same for a large objective, such as a likelihood. */
const RELATIVE_NFP_TOLERANCE = 3e-8;

/** Solves the whole program, constraints and all. */
export function mpecMinimiser(mpec: Mpec, solver: Solver): Minimiser {
  const { program, policy } = mpec;
  let nlp: Nlp | undefined;
  mpec.prepare();
  return (options) => {
    mpec.enter();
    // The same pattern objects each time, so that the solver can keep its analysis.
    nlp = nlp ? { ...nlp, ...startingPoint(program, policy) } : mpecNlp(program, policy);
    const solution = restoreAndResume(solver, nlp, options);
    program.moveTo(solution.x);
    mpec.leave();
    return solution;
  };
}

/** Searches over the parameters alone. */
export function nfpMinimiser(profile: Profile, convexifier: Convexifier, solver: Solver): Minimiser {
  return (options) => {
    const nlp = nfpNlp(profile, (...point) => convexifier.correction(...point));
    const mayEndEarly =
      options.tolerance === undefined && [...profile.lower, ...profile.upper].every((bound) => !Number.isFinite(bound));
    let ended = false;
    const onIteration = (iteration: Iteration): boolean => {
      if (options.onIteration?.(iteration) === false) return false;
      ended = mayEndEarly && iteration.optimality <= RELATIVE_NFP_TOLERANCE * Math.abs(iteration.objective);
      return !ended;
    };
    const solution = solver(nlp, { ...options, onIteration, tolerance: options.tolerance ?? NFP_TOLERANCE });
    // Unlike moveTo, this leaves it to the caller to report a point at which the constraints cannot be solved.
    nlp.objective(solution.x);
    return ended ? { ...solution, status: 'acceptable' } : solution;
  };
}
