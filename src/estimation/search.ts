import { ComputationError } from '../base/errors.js';
import { largestMagnitude } from '../base/linear-algebra.js';
import type { Profile } from '../model/program/profile.js';
import { gather } from '../model/program/program.js';
import type { Solution, SolverStatus } from '../solvers/solution.js';
import type { ConvergenceChecks, Status } from './result.js';
import { judge, onBounds, polishAndJudge, stepWithinBounds, type Verdict } from './verify.js';

const SHARE_TOLERANCE = 1e-9;
/** A solver that ends further from feasibility than this has not converged, wherever its parameters lie. */
const SOLVER_FEASIBILITY = 1e-5;
const SADDLE_ESCAPES = 3;

export interface SearchOutcome {
  readonly status: Status;
  readonly objective: number;
  readonly iterations: number;
  /** All the free variables, and then any other parameters. */
  readonly parameters: Float64Array;
  /** Of the searched ones. */
  readonly gradient: Float64Array;
  readonly checks: Omit<ConvergenceChecks, 'parametersOnBounds'>;
  /** Positions among the free variables. */
  readonly onBounds: readonly number[];
  /** Why the last point could not be made feasible, if so. Nothing can then be derived from it. */
  readonly failure?: string;
}

function shareResidual({ program }: Profile): number {
  program.evaluate();
  const shares = program.constraints.filter((group) => group.name === 'shares');
  return largestMagnitude(shares.map((group) => largestMagnitude(group.values)));
}

function reportedValues({ reported }: Profile): Float64Array {
  return gather(reported, (group) => group.values);
}

type Findings = Pick<Verdict, 'objective' | 'gradient' | 'reducedGradient' | 'onBounds'> & {
  readonly positiveDefinite: boolean | null;
};

function outcome(profile: Profile, verdict: Findings, status: Status, iterations: number): SearchOutcome {
  const { objective, gradient, reducedGradient, positiveDefinite } = verdict;
  const checks = { shareResidual: shareResidual(profile), reducedGradient, hessianPositiveDefinite: positiveDefinite };
  const verified = status !== 'optimal' || checks.shareResidual <= SHARE_TOLERANCE;
  return {
    status: verified ? status : 'unverified',
    objective,
    iterations,
    parameters: reportedValues(profile),
    gradient,
    checks,
    onBounds: verdict.onBounds,
  };
}

/** The outcome at a point that could not be made feasible. */
export function unsolved(profile: Profile, status: Status, iterations: number, failure: string): SearchOutcome {
  const checks = { shareResidual: shareResidual(profile), reducedGradient: NaN, hessianPositiveDefinite: false };
  const gradient = new Float64Array(profile.size).fill(NaN);
  return {
    status,
    objective: NaN,
    iterations,
    parameters: reportedValues(profile),
    gradient,
    checks,
    onBounds: [],
    failure,
  };
}

/** What to report if the checks do not pass. */
function unconfirmed(status: SolverStatus): Status {
  return status === 'optimal' || status === 'acceptable' ? 'unverified' : status;
}

/** Moves along a direction of negative curvature to a lower objective, if it finds one. */
function leaveSaddle(profile: Profile, { descent, objective }: Verdict): boolean {
  if (!descent) return false;
  const saddle = profile.parameters();
  for (const length of [0.5, -0.5, 0.05, -0.05, 0.005, -0.005]) {
    if (profile.moveTo(stepWithinBounds(profile, saddle, descent, length)) < objective - 1e-12 * Math.abs(objective))
      return true;
  }
  profile.moveTo(saddle);
  return false;
}

/** The objective and its gradient at the current, feasible point, without a search. */
export function evaluateOnly(profile: Profile): SearchOutcome {
  const gradient = profile.gradient();
  const findings = { objective: profile.program.evaluate(), gradient, reducedGradient: largestMagnitude(gradient) };
  return outcome(profile, { ...findings, onBounds: onBounds(profile), positiveDefinite: null }, 'evaluated', 0);
}

/**
 * Minimises from the current, feasible point, and decides independently whether that succeeded. `minimise` is told the
 * iterations already spent. `normalise` may move to an equivalent point before the checks.
 */
export function search(profile: Profile, minimise: (spent: number) => Solution, normalise: () => void): SearchOutcome {
  if (profile.size === 0) return outcome(profile, judge(profile), 'optimal', 0);
  for (let iterations = 0, escapes = 0; ; escapes++) {
    const solution = minimise(iterations);
    iterations += solution.iterations;
    const otherwise = unconfirmed(solution.status);
    const finished =
      (otherwise === 'unverified' || otherwise === 'stalled') && shareResidual(profile) <= SOLVER_FEASIBILITY;
    try {
      profile.moveTo(profile.parameters());
      if (finished) normalise();
      const verdict = finished ? polishAndJudge(profile) : judge(profile);
      if (!finished || !verdict.stationary) return outcome(profile, verdict, otherwise, iterations);
      if (!verdict.descent) return outcome(profile, verdict, 'optimal', iterations);
      if (escapes === SADDLE_ESCAPES || !leaveSaddle(profile, verdict))
        return outcome(profile, verdict, 'not-a-minimum', iterations);
    } catch (error) {
      if (error instanceof ComputationError) return unsolved(profile, otherwise, iterations, error.message);
      throw error;
    }
  }
}
