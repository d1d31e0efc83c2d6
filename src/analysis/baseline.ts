import type { Ownership } from '../derivatives/demand-data.js';
import { parameterNames, unlabelled } from '../estimation/parameters.js';
import type { EstimationResult } from '../estimation/result.js';
import { gather } from '../model/build/groups.js';
import { nonlinearParameters, type Problem } from '../model/problem.js';
import type { EstimationSpec } from '../model/spec.js';
import { Economy } from './economy.js';
import { findMarkets, observedLineup, withinMarkets, type Id, type Lineup } from './lineup.js';
import { ownershipOf } from './owners.js';

export interface Estimated {
  readonly spec: EstimationSpec;
  readonly problem: Problem;
  readonly result: EstimationResult;
}

/** The observed markets under a fit's parameters, or under others that explain the same shares. It must be closed. */
export class Baseline {
  readonly spec: EstimationSpec;
  readonly problem: Problem;
  readonly lineup: Lineup;
  readonly economy: Economy;
  /** θ, β and γ, end to end. */
  readonly parameters: Float64Array;
  readonly theta: Float64Array;
  readonly beta: Float64Array;
  readonly gamma: Float64Array;
  /** ξ and the absorbed effects. */
  unobserved: Float64Array;
  private readonly estimatedDelta: Float64Array;
  private readonly others: Economy[] = [];
  private owners: Ownership[] | undefined;

  constructor({ spec, problem, result }: Estimated, markets?: readonly Id[]) {
    const whole = observedLineup(spec, problem);
    [this.spec, this.problem] = [spec, problem];
    const observed = withinMarkets(whole, findMarkets(whole, markets));
    this.parameters = unlabelled(parameterNames(problem), result);
    const nonlinear = nonlinearParameters(problem).length;
    this.theta = this.parameters.subarray(0, nonlinear);
    this.beta = this.parameters.subarray(nonlinear, nonlinear + whole.linearTerms.length);
    this.gamma = this.parameters.subarray(nonlinear + whole.linearTerms.length);
    this.estimatedDelta = gather(result.delta, observed.inputRows);
    // With consumers, δ need not reproduce the observed shares, and slopes must go with the model's own.
    this.lineup = problem.consumers ? { ...observed, shares: this.predictedShares(observed) } : observed;
    this.economy = new Economy(this.lineup, spec.threads);
    this.economy.setParameters(this.theta, this.beta);
    this.unobserved = this.economy.matchMeanUtilities(this.estimatedDelta);
  }

  private predictedShares(lineup: Lineup): Float64Array {
    const economy = new Economy(lineup, this.spec.threads);
    try {
      economy.setParameters(this.theta, this.beta);
      economy.matchMeanUtilities(this.estimatedDelta);
      return economy.shares();
    } finally {
      economy.close();
    }
  }

  close(): void {
    for (const economy of [...this.others, this.economy]) economy.close();
  }

  /** An economy of other products, which is closed with this one. */
  open(lineup: Lineup): Economy {
    const economy = new Economy(lineup, this.spec.threads);
    this.others.push(economy);
    return economy;
  }

  /** Takes other parameters, and inverts the observed shares again. */
  moveTo(parameters: Float64Array): void {
    this.parameters.set(parameters);
    this.economy.setParameters(this.theta, this.beta);
    this.unobserved = this.economy.matchShares(this.estimatedDelta);
  }

  get ownership(): readonly Ownership[] {
    return (this.owners ??= ownershipOf(this.lineup, this.spec.profitWeights));
  }

  margins(): Float64Array {
    return this.economy.margins(this.ownership);
  }

  /** Those at which the observed prices are an equilibrium, and so never clipped. */
  costs(): Float64Array {
    const costs = this.economy.prices();
    const margins = this.margins();
    for (let row = 0; row < costs.length; row++) costs[row] -= margins[row];
    return costs;
  }
}
