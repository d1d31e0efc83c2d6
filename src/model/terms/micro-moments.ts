import { Matrix } from 'ml-matrix';
import { ComputationError } from '../../base/errors.js';
import { quote } from '../../data/wording.js';
import type { MarketKernels } from '../../derivatives/market-kernels.js';
import { type MicroSum, multiplyFactors } from '../../derivatives/micro-data.js';
import { MicroKernels } from '../../derivatives/micro-kernels.js';
import { addressOf } from '../../runtime/workspace.js';
import type { Micro } from '../micro.js';
import type { Problem } from '../problem.js';
import type { DifferencedTerm } from '../program/differenced-curvature.js';
import { type Constraints, slice, type Variables } from '../program/parts.js';
import { gather, type Program } from '../program/program.js';
import type { MomentGroup } from './gmm.js';
import { momentGradient, momentValue } from './micro-statistics.js';
import type { DemandVariables } from './variables.js';

/** The parts' means, and each data set's total weight, at a point (θ, δ). */
interface Pass {
  readonly point: Float64Array;
  readonly differentiated: boolean;
  readonly means: readonly number[];
  readonly totals: readonly number[];
}

/** g = observed − f(v), where each part v is a ratio of two sums over agents and choices. */
export class MicroMoments implements DifferencedTerm, MomentGroup {
  readonly moments: Variables;
  readonly constraints: Constraints;
  /** Their variance depends on θ, so they have no weight until W is updated. */
  readonly initialWeight = 0;
  private readonly kernels: MicroKernels;
  private readonly byTheta: Float64Array;
  private readonly byDelta: Float64Array;
  private last: Pass | undefined;

  constructor(
    private readonly program: Program,
    private readonly problem: Problem,
    private readonly micro: Micro,
    private readonly demand: MarketKernels,
    { theta, delta }: DemandVariables,
  ) {
    const { moments, parts, datasets } = micro;
    this.moments = program.addVariables({ name: 'gMicro', size: moments.length, label: (m) => moments[m].name });
    this.constraints = program.addConstraints('microMoments', this.moments);
    const rows = slice(this.constraints);
    this.byTheta = program.addJacobian('dense', rows, slice(theta));
    this.byDelta = program.addJacobian('dense', rows, slice(delta));
    program.addJacobian('diagonal', rows, slice(this.moments)).fill(1);
    const totals = datasets.map(({ weights }, dataset) => ({ dataset, value: weights }));
    const sums = [...parts.map((part) => this.weighted(part)), ...totals];
    this.kernels = new MicroKernels(program.workspace, demand, problem, micro, sums, true);
    program.addTerm(this);
  }

  /** f(v) at the current point. */
  fitted(): number[] {
    const { means } = this.pass(false);
    return this.micro.moments.map((moment) => momentValue(moment, means));
  }

  restore(): void {
    this.fitted().forEach((value, m) => {
      const { name, observed } = this.micro.moments[m];
      this.moments.values[m] = observed - value;
      if (Number.isFinite(value)) return;
      throw new ComputationError(
        `The model gives ${value} for the micro moment ${quote(name)}. Check that its data set samples someone, and ` +
          'that someone is in its group.',
      );
    });
  }

  evaluate(): number {
    const { moments } = this.micro;
    this.constraints.values.set(this.fitted().map((value, m) => this.moments.values[m] - moments[m].observed + value));
    return 0;
  }

  /** A part is sum/total, so dv = (d sum − v · d total)/total. */
  jacobian(): void {
    const { means, totals } = this.pass(true);
    const { moments, parts } = this.micro;
    this.byTheta.fill(0);
    this.byDelta.fill(0);
    moments.forEach((moment, m) => {
      const byDelta = addressOf(this.byDelta, m * this.problem.rowCount);
      const byTheta = addressOf(this.byTheta, m * this.demand.theta.length);
      momentGradient(moment, means).forEach((slope, own) => {
        const part = moment.parts[own];
        const { dataset } = parts[part];
        const factor = slope / totals[dataset];
        this.kernels.addDerivatives(part, factor, byDelta, byTheta);
        this.kernels.addDerivatives(parts.length + dataset, -factor * means[part], byDelta, byTheta);
      });
    });
  }

  refresh(): void {
    this.jacobian();
    this.evaluate();
  }

  /** The delta method: F·Var(v̄)·F′. */
  ownCovariance(): Matrix {
    const { moments, parts } = this.micro;
    const { means } = this.pass(false);
    const slopes = new Matrix(moments.length, parts.length);
    moments.forEach((moment, m) =>
      momentGradient(moment, means).forEach((slope, own) =>
        slopes.set(m, moment.parts[own], slopes.get(m, moment.parts[own]) + slope),
      ),
    );
    return slopes.mmul(this.partCovariance()).mmul(slopes.transpose());
  }

  /** (E[vv′] − E[v]E[v]′)/observations within a data set. Data sets are independent. */
  private partCovariance(): Matrix {
    const { micro, problem, demand } = this;
    const { workspace } = this.program;
    const { means, totals } = this.pass(false);
    const pairs = micro.parts.flatMap(({ dataset, value }, p) =>
      micro.parts.flatMap((other, q) =>
        q <= p && other.dataset === dataset
          ? [{ p, q, ...this.weighted({ dataset, value: multiplyFactors(value, other.value) }) }]
          : [],
      ),
    );
    // Dense products are large, so they are formed one at a time.
    const dense = pairs.filter(({ value }) => value.dense.length > 0);
    const batches = [pairs.filter(({ value }) => value.dense.length === 0), ...dense.map((pair) => [pair])];
    const covariance = new Matrix(means.length, means.length);
    for (const batch of batches) {
      const sums = workspace.temporarily(() =>
        new MicroKernels(workspace, demand, problem, micro, batch, false).evaluate(false),
      );
      batch.forEach(({ p, q, dataset }, n) => {
        const entry = (sums[n] / totals[dataset] - means[p] * means[q]) / micro.datasets[dataset].observations;
        covariance.set(p, q, entry).set(q, p, entry);
      });
    }
    return covariance;
  }

  private weighted({ dataset, value }: MicroSum): MicroSum {
    return { dataset, value: multiplyFactors(this.micro.datasets[dataset].weights, value) };
  }

  /** Runs the kernels, unless the last pass was at this point and did as much. */
  private pass(differentiated: boolean): Pass {
    const { last, demand } = this;
    const { parts } = this.micro;
    const point = gather([demand.theta, demand.delta], (values) => values);
    if (last && (last.differentiated || !differentiated) && point.every((value, i) => value === last.point[i]))
      return last;
    const sums = this.kernels.evaluate(differentiated);
    const totals = sums.slice(parts.length);
    const means = parts.map(({ dataset }, p) => sums[p] / totals[dataset]);
    return (this.last = { point, differentiated, means, totals });
  }
}
