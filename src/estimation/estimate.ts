import type { Problem } from '../model/problem.js';
import type { Effort } from '../model/program/effort.js';
import { describeSteps } from './describe.js';
import { estimatorOf } from './estimators/index.js';
import type { EstimationResult } from './result.js';
import { Searcher } from './searcher.js';
import type { Settings } from './settings.js';
import { candidatesAfter, runSteps, type StepOutcome } from './steps.js';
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

/** The last step of GMM on the same model. Its iterations are reported as step 0. */
async function preliminaryGmm(problem: Problem, settings: Settings): Promise<StepOutcome> {
  const { onIteration } = settings;
  const own: Settings = {
    ...settings,
    formulation: 'compact',
    onIteration: onIteration && ((progress) => onIteration({ ...progress, step: 0 })),
  };
  const steps = await withSearcher({ ...problem, estimator: 'gmm' }, own, (searcher) => runSteps(searcher, own));
  return steps[steps.length - 1];
}

/** `effort` is that of this thread alone. */
export async function estimateProblem(
  problem: Problem,
  settings: Settings,
): Promise<{ result: Omit<EstimationResult, 'seconds'>; effort: Effort }> {
  const first = estimatorOf(problem).startsFromGmm ? await preliminaryGmm(problem, settings) : undefined;
  const own = first?.stopped ? { ...settings, onIteration: () => false } : settings;
  return withSearcher(problem, own, async (searcher) => {
    const steps = await runSteps(searcher, own, first && candidatesAfter(first));
    if (steps[steps.length - 1].outcome.status === 'optimal')
      checkUserDerivatives(searcher.session.estimation.userFunctions ?? [], 'estimates');
    return { result: describeSteps(searcher, own, steps), effort: searcher.session.model.program.effort };
  });
}
