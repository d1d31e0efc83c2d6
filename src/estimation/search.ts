import { ComputationError } from '../base/errors.js';
import { largestMagnitude } from '../base/linear-algebra.js';
import type { Profile } from '../model/program/profile.js';
import type { Iteration, Solution, SolverStatus } from '../solvers/solution.js';
import type { ConvergenceChecks, Status } from './result.js';
import { judge, polishAndJudge, stepWithinBounds, type Verdict } from './verify.js';

const SHARE_TOLERANCE = 1e-9;
/** A solver that ends further from feasibility than this has not converged, wherever its parameters lie. */
const SOLVER_FEASIBILITY = 1e-5;
const SADDLE_ESCAPES = 3;

/** A way to minimise a profile's objective. It starts from the program's point and leaves the program at its end. */
export type Minimiser = (onIteration: (iteration: Iteration) => unknown, iterationsSpent: number) => Solution;

export interface SearchOutcome {
  readonly status: Status;
  readonly objective: number;
  readonly iterations: number;
  /** Of the searched parameters. */
  readonly gradient: Float64Array;
  readonly checks: Omit<ConvergenceChecks, 'parametersOnBounds'>;
  /** Positions among the free variables. */
  readonly onBounds: readonly number[];
  /** Why the last point could not be made feasible, if so. Nothing can then be derived from it. */
  readonly failure?: string;
}

function constraintResidual({ program }: Profile): number {
  program.evaluate();
  const shares = program.constraints.filter((group) => group.name === 'shares');
  return largestMagnitude(shares.map((group) => largestMagnitude(group.values)));
}

function outcome(profile: Profile, verdict: Verdict, status: Status, iterations: number): SearchOutcome {
  const checks = {
    shareResidual: constraintResidual(profile),
    reducedGradient: verdict.reducedGradient,
    hessianPositiveDefinite: verdict.positiveDefinite,
  };
  const verified = status !== 'optimal' || checks.shareResidual <= SHARE_TOLERANCE;
  return {
    status: verified ? status : 'unverified',
    objective: verdict.objective,
    iterations,
    gradient: verdict.gradient,
    checks,
    onBounds: verdict.onBounds,
  };
}

function claimsSuccess(status: SolverStatus): status is 'optimal' | 'acceptable' {
  return status === 'optimal' || status === 'acceptable';
}

function failed(profile: Profile, solverStatus: SolverStatus, iterations: number, failure: string): SearchOutcome {
  const checks = { shareResidual: constraintResidual(profile), reducedGradient: NaN, hessianPositiveDefinite: false };
  const status = claimsSuccess(solverStatus) ? 'unverified' : solverStatus;
  return {
    status,
    objective: NaN,
    iterations,
    gradient: new Float64Array(profile.size).fill(NaN),
    checks,
    onBounds: [],
    failure,
  };
}

/** Moves along a direction of negative curvature to a lower objective, if it finds one. */
function leaveSaddle(profile: Profile, { descent, objective }: Verdict): boolean {
  if (!descent) return false;
  const saddle = profile.parameters();
  for (const length of [0.5, -0.5, 0.05, -0.05, 0.005, -0.005]) {
    if (
      profile.moveTo(stepWithinBounds(profile, saddle, descent, length)) <
      objective * (1 - 1e-12 * Math.sign(objective))
    )
      return true;
  }
  profile.moveTo(saddle);
  return false;
}

/** The checks at the current, feasible point, without a search. */
export function evaluateOnly(profile: Profile): SearchOutcome {
  return outcome(profile, judge(profile), 'evaluated', 0);
}

/** Minimises from the current, feasible point, and decides independently whether that succeeded. */
export function search(
  profile: Profile,
  minimise: Minimiser,
  onIteration: (iteration: Iteration) => unknown,
): SearchOutcome {
  if (profile.size === 0) return outcome(profile, judge(profile), 'optimal', 0);
  for (let iterations = 0, escapes = 0; ; escapes++) {
    const spent = iterations;
    const solution = minimise(
      (iteration) => onIteration({ ...iteration, iteration: spent + iteration.iteration }),
      spent,
    );
    iterations += solution.iterations;
    const finished =
      (claimsSuccess(solution.status) || solution.status === 'stalled') &&
      constraintResidual(profile) <= SOLVER_FEASIBILITY;
    const otherwise = claimsSuccess(solution.status) ? 'unverified' : solution.status;
    try {
      profile.moveTo(profile.parameters());
      const verdict = finished ? polishAndJudge(profile) : judge(profile);
      if (!finished || !verdict.stationary) return outcome(profile, verdict, otherwise, iterations);
      if (!verdict.descent) return outcome(profile, verdict, 'optimal', iterations);
      if (escapes === SADDLE_ESCAPES || !leaveSaddle(profile, verdict))
        return outcome(profile, verdict, 'not-a-minimum', iterations);
    } catch (error) {
      if (error instanceof ComputationError) return failed(profile, solution.status, iterations, error.message);
      throw error;
    }
  }
}
