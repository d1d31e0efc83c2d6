import { InputError } from '../base/errors.js';
import type { Progress } from '../estimation/result.js';
import type { InnerProgress, Settings } from '../estimation/settings.js';
import { type EstimationSpec, estimatorName } from '../model/spec.js';

const DEFAULT_STEPS = 2;

/** What `estimate` takes: the keys of a spec file, and callbacks. */
export interface Spec extends EstimationSpec {
  /** Called at each of the solver's iterations. Return false to stop the run. */
  readonly onIteration?: (progress: Progress) => unknown;
  /** Called for each iteration of each market's search for δ. Many starts then run one after another. */
  readonly onInnerIteration?: (progress: InnerProgress) => void;
  /** Receives the solver's own log, a line at a time. */
  readonly onLog?: (line: string) => void;
}

export function settingsOf(spec: Spec): Settings {
  const {
    steps = DEFAULT_STEPS,
    method = 'mpec',
    formulation = 'compact',
    innerLoop = 'newton',
    starts = 1,
    seed = 0,
  } = spec;
  if (method === 'nfp' && formulation === 'lifted') {
    throw new InputError('The lifted formulation is a form of the MPEC. Use method "mpec", or formulation "compact".');
  }
  const weighted = ['gmm', 'el'].includes(estimatorName(spec));
  if (!weighted && ((spec.steps ?? 0) > 1 || spec.updateWeightsAtStart)) {
    throw new InputError(
      `The estimator "${estimatorName(spec)}" has no weights to update. Remove steps and updateWeightsAtStart.`,
    );
  }
  const { ipopt, ...common } = spec.solverOptions ?? {};
  const solverOptions = { ...common, ipoptOptions: ipopt, log: spec.onLog };
  const { solver, threads, onIteration, updateWeightsAtStart } = spec;
  return {
    steps,
    updateWeightsAtStart,
    method,
    formulation,
    innerLoop,
    starts,
    seed,
    solver,
    threads,
    solverOptions,
    onIteration,
    onInnerIteration: spec.onInnerIteration,
  };
}
