import { largestMagnitude } from '../../base/linear-algebra.js';
import { listNames } from '../../data/wording.js';
import type { Method } from '../../model/spec.js';
import type { Replication, Run, Study } from './records.js';
import { accuracy, type Accuracy, intervals, type Intervals, meanOf } from './statistics.js';

/** Two estimates are the same if they differ by less than this, relative to the larger of 1 and their size. */
const SAME_ESTIMATE = 1e-4;

export interface ParameterSummary extends Accuracy, Intervals {
  readonly name: string;
  readonly truth: number;
}

/** A replication that did not converge, or that lacks a standard error. */
export interface Failure {
  readonly replication: number;
  readonly seed: number;
  readonly status: string;
  readonly message?: string;
}

/** One method's results. Means, biases and RMSEs rest on the replications that converged; the rest on all. */
export interface MethodSummary {
  readonly method: Method;
  readonly convergedCount: number;
  readonly convergedShare: number;
  /** Of all the starts of all the replications. */
  readonly convergedStartsShare: number;
  readonly parameters: readonly ParameterSummary[];
  /** The mean own-price elasticity. Its truth differs between samples, and `truth` is the mean of those. */
  readonly elasticity: Accuracy & { readonly truth: number };
  readonly failures: readonly Failure[];
  /** Spent estimating, summed over the replications. */
  readonly seconds: number;
}

/** Of MPEC and NFP, on the replications in which both converged. */
export interface Agreement {
  readonly bothConverged: number;
  readonly sameEstimates: number;
  /** The replications in which the estimates differ, by the method that found the lower objective. */
  readonly mpecLower: readonly number[];
  readonly nfpLower: readonly number[];
}

/** The method's summary stands at the top level. If both ran, that is MPEC's. */
export interface StudyResult extends Omit<Study, 'methods' | 'truth'>, MethodSummary {
  readonly formatVersion: 1;
  /** Whether every replication did, by every method. */
  readonly converged: boolean;
  /** Its mean over the samples, in a design with instruments. */
  readonly firstStageRSquared?: number;
  /** Only if both methods ran. */
  readonly nfp?: MethodSummary;
  readonly agreement?: Agreement;
  /** Every replication, failed or not. */
  readonly samples: readonly Replication[];
}

function failureOf({ replication, seed }: Replication, run: Run, names: readonly string[]): Failure[] {
  if (!run.converged) return [{ replication, seed, status: run.status, ...(run.message && { message: run.message }) }];
  const lacking = names.filter((_, p) => !Number.isFinite(run.standardErrors[p]));
  if (lacking.length === 0) return [];
  const which = lacking.length === names.length ? 'any parameter' : listNames(lacking);
  const message = `It converged, but gave no standard error for ${which}.`;
  return [{ replication, seed, status: 'no-standard-errors', message }];
}

function summariseMethod(study: Study, samples: readonly Replication[], m: number): MethodSummary {
  const all = samples.map(({ runs }) => runs[m]);
  const found = all.filter(({ converged }) => converged);
  const trueElasticities = samples.filter(({ runs }) => runs[m].converged).map((sample) => sample.trueElasticity);
  const elasticities = found.map((run) => run.elasticity);
  return {
    method: study.methods[m],
    convergedCount: found.length,
    convergedShare: found.length / all.length,
    convergedStartsShare: meanOf(all.map((run) => run.convergedStarts)) / study.starts,
    parameters: Object.entries(study.truth).map(([name, value], p) => {
      const estimates = found.map((run) => run.estimates[p]);
      const errors = found.map((run) => run.standardErrors[p]);
      const truths = found.map(() => value);
      return { name, truth: value, ...accuracy(estimates, truths), ...intervals(estimates, errors, value, all.length) };
    }),
    elasticity: { truth: meanOf(trueElasticities), ...accuracy(elasticities, trueElasticities) },
    failures: samples.flatMap((sample) => failureOf(sample, sample.runs[m], Object.keys(study.truth))),
    seconds: all.reduce((sum, run) => sum + run.seconds, 0),
  };
}

function agreementOf(samples: readonly Replication[]): Agreement {
  const both = samples.filter(({ runs }) => runs.every(({ converged }) => converged));
  const apart = both.filter(({ runs: [mpec, nfp] }) => {
    const gaps = mpec.estimates.map((value, p) => (value - nfp.estimates[p]) / Math.max(1, Math.abs(value)));
    return !(largestMagnitude(gaps) <= SAME_ESTIMATE);
  });
  const where = (mpecIsLower: boolean): number[] =>
    apart
      .filter(({ runs: [mpec, nfp] }) => mpec.objective <= nfp.objective === mpecIsLower)
      .map(({ replication }) => replication);
  return {
    bothConverged: both.length,
    sameEstimates: both.length - apart.length,
    mpecLower: where(true),
    nfpLower: where(false),
  };
}

/** `samples` holds every replication, in order. */
export function summariseStudy(study: Study, samples: readonly Replication[]): StudyResult {
  const { design, settings, replications, starts, seed, solver, methods } = study;
  const [first, second] = methods.map((_, m) => summariseMethod(study, samples, m));
  const rSquared = samples.flatMap(({ firstStageRSquared }) => firstStageRSquared ?? []);
  return {
    formatVersion: 1,
    ...{ design, settings, replications, starts, seed, solver },
    converged: samples.every(({ runs }) => runs.every(({ converged }) => converged)),
    ...first,
    ...(rSquared.length > 0 && { firstStageRSquared: meanOf(rSquared) }),
    ...(second && { nfp: second, agreement: agreementOf(samples) }),
    samples,
  };
}
