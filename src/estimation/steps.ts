// GMM's steps. Objectives can be compared only under the same weights, so every start runs in the first step, and each
// later step resumes from each distinct optimum of the one before, under the weights of the best.
import { thetaSize } from '../derivatives/demand-data.js';
import type { Problem } from '../model/problem.js';
import type { Iteration } from '../solvers/solution.js';
import { type Candidate, distinctOptima, type Reached, searchAll } from './many-starts.js';
import type { StartResult } from './start-tasks.js';
import { evaluateOnly } from './search.js';
import type { Searcher } from './searcher.js';
import type { Settings } from './settings.js';
import { seededStart } from './starts.js';

export interface StepOutcome extends Reached {
  /** Every distinct point that converged, best first. */
  readonly optima: readonly Reached[];
  /** The user's callback stopped it, perhaps after some starts had converged. */
  readonly stopped: boolean;
}

type Report = (start: number, iteration: Iteration) => unknown;

function searchOnce(searcher: Searcher, starts: number, report: Report): StepOutcome {
  const trace: Iteration[] = [];
  const outcome = searcher.search((iteration) => {
    trace.push(iteration);
    return report(0, iteration);
  });
  const reached = { outcome, trace, starts };
  return { ...reached, optima: outcome.status === 'optimal' ? [reached] : [], stopped: outcome.status === 'stopped' };
}

/** Leaves the searcher at the best optimum, or if none converged at the lowest objective. */
function moveToBest(searcher: Searcher, { results, stopped }: { results: Reached[]; stopped: boolean }): StepOutcome {
  const { profile } = searcher.session;
  const optima = distinctOptima(results, Float64Array.from(profile.reported.flatMap((group) => [...group.scales])));
  const height = ({ outcome }: Reached): number => (outcome.failure ? Infinity : outcome.objective);
  const best = optima[0] ?? results.reduce((lowest, result) => (height(result) < height(lowest) ? result : lowest));
  searcher.startAt(best.outcome.parameters);
  return { ...best, optima, stopped };
}

/** Without θ, or without a search, one start is as good as many. */
export function startCount(problem: Problem, { starts, steps }: Settings): number {
  return thetaSize(problem) > 0 && steps > 0 ? starts : 1;
}

function seededCandidates(problem: Problem, settings: Settings): Candidate[] {
  return Array.from({ length: startCount(problem, settings) }, (_, index) => ({
    start: seededStart(problem, settings.seed, (settings.firstStart ?? 0) + index),
    starts: 1,
  }));
}

/** The distinct optima of a step as the starts of another search, or its last point if none converged. */
export function candidatesAfter(step: StepOutcome): Candidate[] {
  return (step.optima.length > 0 ? step.optima : [step]).map(({ outcome, starts }) => ({
    start: outcome.parameters,
    starts,
  }));
}

/** If the settings ask for it, updates W at the spec's own start, whichever starts follow. True if it did. */
function weighAtStart(searcher: Searcher, settings: Settings): boolean {
  const { weights } = searcher.session.estimation;
  if (!settings.updateWeightsAtStart || !weights) return false;
  searcher.startAt(seededStart(searcher.problem, settings.seed, 0));
  weights.update();
  return true;
}

/** Some of many starts, which count from 0, and who is given each one's search as it ends. */
export interface SomeStarts {
  readonly starts: readonly number[];
  readonly keep: (start: number, result: StartResult) => void;
}

/** A part of the first step. Its searches are those that `runSteps` would make. */
export async function runPartOfFirstStep(
  searcher: Searcher,
  settings: Settings,
  { starts, keep }: SomeStarts,
): Promise<void> {
  weighAtStart(searcher, settings);
  const all = seededCandidates(searcher.problem, settings);
  await searchAll(
    searcher,
    settings,
    starts.map((start) => all[start]),
    (index, iteration) => settings.onIteration?.({ step: 1, start: starts[index] + 1, ...iteration }),
    (index, result) => keep(starts[index], result),
  );
}

/**
 * Runs the steps and leaves the searcher at the last one's estimates. A step that does not converge ends the run.
 * `searched` is the first step's search from each of many starts, if those were made elsewhere.
 */
export async function runSteps(
  searcher: Searcher,
  settings: Settings,
  candidates = seededCandidates(searcher.problem, settings),
  searched?: readonly StartResult[],
): Promise<StepOutcome[]> {
  const { session } = searcher;
  const { weights } = session.estimation;
  const alreadyThere = weighAtStart(searcher, settings) && !settings.firstStart;
  if (candidates.length === 1 && !alreadyThere) searcher.startAt(candidates[0].start);
  if (settings.steps === 0)
    return [{ outcome: evaluateOnly(session.profile), trace: [], starts: 1, optima: [], stopped: false }];
  const steps: StepOutcome[] = [];
  for (let step = 1; ; step++) {
    const report: Report = (start, iteration) => settings.onIteration?.({ step, start: start + 1, ...iteration });
    const made = step === 1 && searched && { results: searched.map((one) => ({ ...one, starts: 1 })), stopped: false };
    const result =
      candidates.length === 1
        ? searchOnce(searcher, candidates[0].starts, report)
        : moveToBest(searcher, made || (await searchAll(searcher, settings, candidates, report)));
    steps.push(result);
    if (!weights || step === settings.steps || result.stopped || result.outcome.status !== 'optimal') return steps;
    weights.update();
    candidates = candidatesAfter(result);
  }
}
