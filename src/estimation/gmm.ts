import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { inverseRoot } from '../base/linear-algebra.js';
import type { GmmProgram } from '../model/compact.js';
import type { Problem } from '../model/problem.js';
import type { Profile } from '../model/program/profile.js';
import { gather } from '../model/program/program.js';
import { momentCovariance, sandwich } from './covariance.js';
import { inInputOrder, labelled, parameterNames, qualified } from './parameters.js';
import type { EstimationResult, ParameterValues, Progress, StepResult } from './result.js';
import { evaluateOnly, type Minimiser, search, type SearchOutcome } from './search.js';
import type { Settings } from './settings.js';

export type GmmResult = Omit<EstimationResult, 'method' | 'formulation' | 'solver' | 'seconds'>;

/** One- or several-step GMM on a program. */
export class GmmEstimator {
  constructor(
    private readonly problem: Problem,
    private readonly model: GmmProgram,
    private readonly profile: Profile,
    private readonly minimise: Minimiser,
  ) {}

  /** A step that does not converge ends the run: later weights would rest on it. */
  run(start: Float64Array, settings: Settings): GmmResult {
    const steps: StepResult[] = [];
    const trace: Progress[] = [];
    this.model.theta.values.set(start);
    this.model.program.restore();
    if (settings.steps === 0) return this.result(evaluateOnly(this.profile), steps, trace);
    for (let step = 1; ; step++) {
      const outcome = search(this.profile, this.minimise, (iteration) => {
        trace.push({ step, ...iteration });
        return settings.onIteration?.({ step, ...iteration });
      });
      const { status, objective, iterations } = outcome;
      steps.push({ status, objective, iterations, ...this.estimates() });
      if (step === settings.steps || status !== 'optimal') return this.result(outcome, steps, trace);
      this.updateWeights();
    }
  }

  private estimates(): ParameterValues {
    return labelled(
      parameterNames(this.problem),
      gather(this.profile.reduction.free, (group) => group.values),
    );
  }

  private momentCovariance(centred: boolean): Matrix {
    return momentCovariance(this.model.program.workspace, this.problem.demand.basis, this.model.gmm.errors(), centred);
  }

  private updateWeights(): void {
    const root = inverseRoot(this.momentCovariance(true));
    if (!root) {
      throw new ComputationError(
        'The covariance of the moments is singular, so the weighting matrix cannot be updated. Use fewer instruments, or set steps to 1.',
      );
    }
    this.model.gmm.setWeightRoot(root);
    this.model.program.restore();
  }

  private covariance(): Matrix | undefined {
    const { reduction } = this.profile;
    const { gmm } = this.model;
    return sandwich(reduction.derivativesOf(gmm.moments), gmm.weightRoot, this.momentCovariance(false));
  }

  private result(outcome: SearchOutcome, steps: StepResult[], trace: Progress[]): GmmResult {
    const { problem, model } = this;
    const names = parameterNames(problem);
    const warnings = [...problem.warnings];
    const found = outcome.failure ? undefined : this.covariance();
    if (!found)
      warnings.push(
        outcome.failure ?? 'There are no standard errors: the moments do not identify every parameter at these values.',
      );
    const covariance = found ?? new Matrix(names.length, names.length).fill(NaN);
    const order = ['beta', 'sigma', 'pi'].flatMap((kind) => [...names.keys()].filter((i) => names[i].kind === kind));
    const { sigma, pi } = labelled(problem.tastes, outcome.gradient);
    return {
      converged: outcome.status === 'optimal',
      status: outcome.status,
      objective: outcome.objective,
      ...this.estimates(),
      standardErrors: labelled(names, covariance.diag().map(Math.sqrt)),
      covariance: {
        labels: order.map((i) => qualified(names[i])),
        matrix: order.map((i) => order.map((j) => covariance.get(i, j))),
      },
      gradient: { sigma, pi },
      checks: { ...outcome.checks, parametersOnBounds: outcome.onBounds.map((i) => qualified(names[i])) },
      steps,
      trace,
      warnings,
      iterations: steps.reduce((sum, step) => sum + step.iterations, 0),
      sizes: { rows: problem.rowCount, markets: problem.markets.length, moments: model.gmm.moments.size },
      instruments: problem.demand.instrumentNames,
      endogenous: problem.endogenous,
      delta: inInputOrder(problem, model.delta.values),
      xi: inInputOrder(problem, model.gmm.errors()),
    };
  }
}
