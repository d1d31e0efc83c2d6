import type { Problem } from '../model/problem.js';
import type { Effort } from '../model/program/effort.js';
import { describeSteps } from './describe.js';
import { estimatorOf } from './estimators/index.js';
import type { StartResult } from './start-tasks.js';
import type { EstimationResult } from './result.js';
import { Searcher } from './searcher.js';
import type { Settings } from './settings.js';
import { candidatesAfter, runPartOfFirstStep, runSteps, type SomeStarts, type StepOutcome } from './steps.js';
import { checkUserDerivatives } from './user-derivatives.js';

async function withSearcher<Result>(
  problem: Problem,
  settings: Settings,
  use: (searcher: Searcher) => Promise<Result>,
): Promise<Result> {
  const searcher = await Searcher.open(problem, settings);
  try {
    return await use(searcher);
  } finally {
    searcher.close();
  }
}

/** GMM on the same model. Its iterations are reported as step 0. */
function asPreliminaryGmm(problem: Problem, settings: Settings): [Problem, Settings] {
  const { onIteration } = settings;
  const own: Settings = {
    ...settings,
    formulation: 'compact',
    onIteration: onIteration && ((progress) => onIteration({ ...progress, step: 0 })),
  };
  return [{ ...problem, estimator: 'gmm' }, own];
}

async function preliminaryGmm(
  problem: Problem,
  settings: Settings,
  searched?: readonly StartResult[],
): Promise<StepOutcome> {
  const [gmm, own] = asPreliminaryGmm(problem, settings);
  const steps = await withSearcher(gmm, own, (searcher) => runSteps(searcher, own, undefined, searched));
  return steps[steps.length - 1];
}

/** Refuses what `estimateProblem` would refuse before it searches. */
export function checkEstimable(problem: Problem, settings: Settings): Promise<void> {
  return withSearcher(problem, settings, async () => undefined);
}

/** The estimation's first search from some of its starts. What follows depends on the best of them all. */
export function searchFromStarts(problem: Problem, settings: Settings, some: SomeStarts): Promise<void> {
  const [first, own] = estimatorOf(problem).startsFromGmm ? asPreliminaryGmm(problem, settings) : [problem, settings];
  // Threads that these few starts leave idle go to the kernels.
  const few = { ...own, starts: some.starts.length };
  return withSearcher(first, few, (searcher) => runPartOfFirstStep(searcher, own, some));
}

/** `searched` is what `searchFromStarts` gave for every start, if it was used. `effort` is that of this thread alone. */
export async function estimateProblem(
  problem: Problem,
  settings: Settings,
  searched?: readonly StartResult[],
): Promise<{ result: Omit<EstimationResult, 'seconds'>; effort: Effort }> {
  const first = estimatorOf(problem).startsFromGmm ? await preliminaryGmm(problem, settings, searched) : undefined;
  const own = first?.stopped ? { ...settings, onIteration: () => false } : settings;
  return withSearcher(problem, own, async (searcher) => {
    const steps = await runSteps(searcher, own, first && candidatesAfter(first), first ? undefined : searched);
    if (steps[steps.length - 1].outcome.status === 'optimal')
      checkUserDerivatives(searcher.session.estimation.userFunctions ?? [], 'estimates');
    return { result: describeSteps(searcher, own, steps), effort: searcher.session.model.program.effort };
  });
}
