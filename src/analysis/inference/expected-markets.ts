// The markets that the estimates imply for other errors, and the errors' derivatives in the parameters there.
import { ComputationError, InputError } from '../../base/errors.js';
import { derivativeOf } from '../../data/formula/calculus.js';
import { buildDesign, type DesignColumn } from '../../data/formula/design.js';
import { firstNonFinite } from '../../data/frame.js';
import { listNames, quote } from '../../data/wording.js';
import { demandWorkspace } from '../../derivatives/demand-workspace.js';
import { inInputOrder, parameterNames, unlabelled } from '../../estimation/parameters.js';
import type { EstimationResult } from '../../estimation/result.js';
import { absorb } from '../../model/absorb.js';
import { gather } from '../../model/build/groups.js';
import { refuseInteractedColumn } from '../../model/build/interactions.js';
import { compactProgram } from '../../model/compact.js';
import { nonlinearParameters, type Problem, type Supply } from '../../model/problem.js';
import type { ModelSpec } from '../../model/spec.js';
import { Economy } from '../economy.js';
import { solvePrices } from '../equilibrium.js';
import { observedLineup, type Lineup } from '../lineup.js';
import { less, residual } from './first-stage.js';

const COST_TOLERANCE = 1e-11;
const MOST_COST_ROUNDS = 500;

/** Columns of the products that stand in for the observed ones, by the problem's rows. */
type Changes = Record<string, Float64Array>;

/** Arrays go by the problem's rows. Errors are [ξ] or [ξ, ω]. */
export class ExpectedMarkets {
  /** The estimated errors. */
  readonly errors: Float64Array[];
  /** The first-stage predictions of the endogenous columns. With a supply side, prices are solved for instead. */
  readonly predicted: Changes;
  private readonly lineup: Lineup;
  private readonly costTerms: readonly DesignColumn[];
  private readonly point: Float64Array;
  private readonly theta: Float64Array;
  private readonly beta: Float64Array;
  private readonly gamma: Float64Array;
  /** The absorbed effects in mean utility, and in costs. */
  private readonly effects: Float64Array[];

  constructor(
    spec: ModelSpec,
    private readonly problem: Problem,
    result: EstimationResult,
  ) {
    const { demand, supply, inputRows } = problem;
    const { products } = (this.lineup = observedLineup(spec, problem));
    for (const name of problem.endogenous)
      refuseInteractedColumn(problem.interactedColumns, products, name, 'Building optimal instruments');
    this.costTerms = supply ? buildDesign(spec.costs ?? '', 'costs', products, supply.equation.effects.length > 0) : [];
    this.point = unlabelled(parameterNames(problem), result);
    this.theta = this.point.subarray(0, nonlinearParameters(problem).length);
    this.beta = this.point.subarray(this.theta.length, this.theta.length + demand.within.length);
    this.gamma = this.point.subarray(this.theta.length + this.beta.length);
    this.errors = [result.xi, ...(result.omega ? [result.omega] : [])].map((errors) => gather(errors, inputRows));
    this.effects = [
      less(gather(result.delta, inputRows), [...demand.regressors.columns, this.errors[0]], [...this.beta, 1]),
    ];
    if (supply && result.costs) {
      const outcomes = gather(supply.type === 'log' ? result.costs.map(Math.log) : result.costs, inputRows);
      this.effects.push(less(outcomes, [...supply.equation.regressors.columns, this.errors[1]], [...this.gamma, 1]));
    }
    const reduced = problem.endogenous.filter((name) => !supply || name !== products.resolve('prices'));
    this.predicted = Object.fromEntries(
      reduced.map((name) => {
        const values = gather(products.numbers(name), inputRows);
        return [name, less(values, [residual(absorb(demand.effects, values), demand.basis)], [1])];
      }),
    );
  }

  /** For each equation, its error's derivative in each parameter, in the markets that these errors bring about. */
  derivatives(errors: readonly Float64Array[]): Float64Array[][] {
    const { problem, lineup } = this;
    const changes = { ...this.predicted };
    const unobserved = this.effects.map((effects, side) => less(effects, [errors[side]], [-1]));
    const shares = this.clearMarkets(changes, unobserved);
    const linear = this.evaluate(lineup.linearTerms, changes);
    const delta = less(
      unobserved[0],
      linear,
      this.beta.map((value) => -value),
    );
    const random = { ...problem.random, columns: this.evaluate(lineup.randomTerms, changes) };
    const supply = problem.supply && this.supplyAt(problem.supply, changes);
    const slopes = this.outcomeSlopes({ ...problem, shares, random, supply, micro: undefined }, delta);
    linear.forEach((column, k) => (slopes[0][this.theta.length + k] = column.map((value) => -value)));
    this.evaluate(this.costTerms, changes).forEach(
      (column, k) => (slopes[1][this.theta.length + this.beta.length + k] = column.map((value) => -value)),
    );
    return slopes;
  }

  /** The shares. With a supply side, it also puts them and the equilibrium prices into `changes`. */
  private clearMarkets(changes: Changes, unobserved: readonly Float64Array[]): Float64Array {
    const { lineup, problem } = this;
    const random = { ...problem.random, columns: this.evaluate(lineup.randomTerms, changes) };
    const table = Object.entries(changes).reduce(
      (changed, [name, values]) => changed.withColumn(name, inInputOrder(problem, values)),
      lineup.products.table,
    );
    const economy = new Economy({ ...lineup, random, products: lineup.products.withTable(table) }, 1);
    try {
      economy.setParameters(this.theta, this.beta, unobserved[0]);
      if (problem.supply) this.solveSupply(economy, problem.supply, changes, unobserved[1]);
      const shares = economy.shares();
      const vanished = shares.findIndex((share) => !(share > 0));
      if (vanished < 0) return shares;
      throw new ComputationError(
        `Optimal instruments: the expected share of data row ${problem.inputRows[vanished] + 1} vanishes. Check the estimates.`,
      );
    } finally {
      economy.close();
    }
  }

  /** Where costs depend on shares, it alternates between costs and prices. */
  private solveSupply(economy: Economy, { type, ownership }: Supply, changes: Changes, unobserved: Float64Array): void {
    const { products, markets } = this.lineup;
    const costsNow = (): Float64Array => {
      const outcomes = less(
        unobserved,
        this.evaluate(this.costTerms, changes),
        this.gamma.map((value) => -value),
      );
      return type === 'log' ? outcomes.map(Math.exp) : outcomes;
    };
    for (let round = 0, costs = costsNow(); round < MOST_COST_ROUNDS; round++) {
      const { converged } = solvePrices(economy, { ownership, costs });
      const failed = markets.filter((_, market) => !converged[market]).map(({ id }) => id);
      if (failed.length > 0) {
        throw new ComputationError(
          `Optimal instruments: no equilibrium prices were found in markets ${listNames(failed)}. Check that demand slopes down.`,
        );
      }
      changes[products.resolve('prices')] = economy.prices();
      changes[products.resolve('shares')] = economy.shares();
      const [next, prices] = [costsNow(), economy.prices()];
      if (costs.every((cost, row) => Math.abs(next[row] - cost) <= COST_TOLERANCE * Math.abs(prices[row]))) return;
      costs = costs.map((cost, row) => (cost + next[row]) / 2);
    }
    throw new ComputationError('Optimal instruments: costs that depend on shares did not settle. Check their slope.');
  }

  /** Expected costs are not clipped. */
  private supplyAt(supply: Supply, changes: Changes): Supply {
    const { products, linearTerms, randomTerms } = this.lineup;
    const linear = this.evaluate(linearTerms, changes, 1);
    return {
      ...supply,
      lower: -Infinity,
      upper: Infinity,
      prices: changes[products.resolve('prices')],
      linearSlopes: supply.linearSlopes.map((slopes, k) => slopes && linear[k]),
      randomSlopes: this.evaluate(randomTerms, changes, 1),
    };
  }

  /** The derivatives of δ, and of costs or their logarithm, with shares and prices held. */
  private outcomeSlopes(problem: Problem, delta: Float64Array): Float64Array[][] {
    const workspace = demandWorkspace(problem, 1);
    try {
      const { program, free, reduction, gmm, ...model } = compactProgram(workspace, problem);
      for (const { values, offset } of free) values.set(this.point.subarray(offset, offset + values.length));
      model.delta.values.set(delta);
      program.restore();
      program.evaluate();
      return gmm.equations.map((equation) => {
        const link = equation.slopes();
        return Array.from(this.point, (_, p) =>
          reduction.tangent(equation.outcome, p).map((slope, row) => slope * link[row]),
        );
      });
    } finally {
      workspace.close();
    }
  }

  /** Terms, or their derivatives in price, at the changed columns. */
  private evaluate(terms: readonly DesignColumn[], changes: Changes, order = 0): Float64Array[] {
    const { problem, lineup } = this;
    const inTableOrder = Object.entries(changes).map(([name, values]) => [name, inInputOrder(problem, values)]);
    return terms.map((term) => {
      const values = derivativeOf(term, lineup.products, 'prices', order, Object.fromEntries(inTableOrder));
      const row = values ? firstNonFinite(values) : -1;
      if (row < 0) return values ? gather(values, problem.inputRows) : new Float64Array(problem.rowCount);
      throw new InputError(
        `${lineup.products.table.place(row)}: the term ${quote(term.label)} is not finite at the expected values of ` +
          `${listNames(Object.keys(changes))}. Make the term a column of its own, and list it under "endogenous".`,
      );
    });
  }
}
