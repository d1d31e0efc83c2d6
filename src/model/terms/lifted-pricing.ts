// Bertrand's first-order conditions through the lifted shares si, with one auxiliary A for each firm f and draw i:
//   A_fi = Σ_k O_fk·m_k·si_k        Σ_i w·si_j·(1 + α_ji·(m_j − A_fi)) = 0, where f sells j
// Here m = p − c, O holds the profit weights, and α = ∂u/∂p is linear in θ and β. There is no J × J block.
import type { Problem, Supply } from '../problem.js';
import { type Constraints, slice, type Term, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import { type Layout, layOut, tastesForPrice } from './lifted-pricing-layout.js';
import type { Cells, LiftedShares } from './lifted-shares.js';
import { addCosts } from './pricing.js';
import type { DemandVariables } from './variables.js';

/** A parameter that α is linear in, with its column of the Jacobian and its rows of the Hessian. */
interface PriceParameter {
  readonly value: () => number;
  /** ∂α/∂parameter in each cell. */
  readonly slopes: Float64Array;
  readonly column: Float64Array;
  readonly withSi: Float64Array;
  readonly withCosts: Float64Array;
  readonly withA: Float64Array;
}

export class LiftedPricing implements Term {
  readonly costs: Variables;
  private readonly cells: Cells;
  private readonly layout: Layout;
  private readonly si: Variables;
  private readonly a: Variables;
  private readonly conditions: Constraints;
  private readonly profit: Constraints;
  private readonly parameters: readonly PriceParameter[];
  /** In each cell, as `evaluate` left them: α, and m − A. */
  private readonly alpha: Float64Array;
  private readonly gap: Float64Array;
  private readonly conditionsBy: Record<'si' | 'costs' | 'a', Float64Array>;
  private readonly profitBy: Record<'si' | 'costs', Float64Array>;
  private readonly siWith: Record<'costs' | 'a', Float64Array>;

  constructor(
    program: Program,
    problem: Problem,
    private readonly supply: Supply,
    { cells, si }: LiftedShares,
    variables: DemandVariables,
  ) {
    const { row, agentMarket, agentDraw } = (this.cells = cells);
    const { agent, firm, seller, summands } = (this.layout = layOut(problem, supply, cells));
    this.si = si;
    this.conditions = addCosts(program, problem, supply);
    this.costs = this.conditions.defines;
    const markets = agent.map((person) => agentMarket[person]);
    this.a = program.addVariables({
      name: 'A',
      size: agent.length,
      markets,
      label: (k) => `${problem.markets[markets[k]].id},firm ${firm[k] + 1},draw ${agentDraw[agent[k]] + 1}`,
    });
    this.profit = program.addConstraints('profit', this.a);
    this.a.scales.fill(this.costs.scales[0]);
    this.profit.scales.set(this.a.scales);
    this.alpha = new Float64Array(row.length);
    this.gap = new Float64Array(row.length);

    const cell = row.map((_, index) => index);
    const [conditions, profit, costs, a] = [
      slice(this.conditions),
      slice(this.profit),
      slice(this.costs),
      slice(this.a),
    ];
    this.conditionsBy = {
      si: program.addJacobian({ rows: row, columns: cell }, conditions, slice(si)),
      costs: program.addJacobian('diagonal', conditions, costs),
      a: program.addJacobian({ rows: row, columns: seller }, conditions, a),
    };
    this.profitBy = {
      si: program.addJacobian({ rows: summands.of, columns: summands.cell }, profit, slice(si)),
      costs: program.addJacobian({ rows: summands.of, columns: summands.cell.map((c) => row[c]) }, profit, costs),
    };
    program.addJacobian('diagonal', profit, a).fill(1);
    this.siWith = {
      costs: program.addHessian({ rows: row, columns: cell }, costs, slice(si)),
      a: program.addHessian({ rows: seller, columns: cell }, a, slice(si)),
    };
    this.parameters = this.addPriceParameters(program, problem, variables);
    program.addTerm(this);
  }

  /** Recomputes A. The costs are left as they are: the compact program solves for those. */
  restore(): void {
    this.sumProfits(this.a.values);
  }

  evaluate(): number {
    const { alpha, gap } = this;
    const { row, weight } = this.cells;
    const [a, si, profit] = [this.a.values, this.si.values, this.profit.values];
    this.sumProfits(profit);
    for (let k = 0; k < a.length; k++) profit[k] = a[k] - profit[k];
    alpha.fill(0);
    for (const { value, slopes } of this.parameters) {
      const coefficient = value();
      for (let c = 0; c < alpha.length; c++) alpha[c] += coefficient * slopes[c];
    }
    const conditions = this.conditions.values.fill(0);
    for (let c = 0; c < row.length; c++) {
      gap[c] = this.margin(c) - a[this.layout.seller[c]];
      conditions[row[c]] += weight[c] * si[c] * (1 + alpha[c] * gap[c]);
    }
    return 0;
  }

  jacobian(): void {
    const { alpha, gap, conditionsBy, profitBy } = this;
    const { row, weight } = this.cells;
    const si = this.si.values;
    conditionsBy.costs.fill(0);
    for (let c = 0; c < row.length; c++) {
      conditionsBy.si[c] = weight[c] * (1 + alpha[c] * gap[c]);
      conditionsBy.a[c] = -weight[c] * si[c] * alpha[c];
      conditionsBy.costs[row[c]] += conditionsBy.a[c];
    }
    for (const { slopes, column } of this.parameters) {
      column.fill(0);
      for (let c = 0; c < row.length; c++) column[row[c]] += weight[c] * si[c] * slopes[c] * gap[c];
    }
    const { summands } = this.layout;
    summands.cell.forEach((c, k) => {
      profitBy.si[k] = -summands.weight[k] * this.margin(c);
      profitBy.costs[k] = summands.weight[k] * si[c];
    });
  }

  hessian(): void {
    const { alpha, gap, siWith } = this;
    const { row, weight } = this.cells;
    const { seller, summands } = this.layout;
    const [si, multipliers] = [this.si.values, this.conditions.multipliers];
    for (let c = 0; c < row.length; c++) siWith.costs[c] = siWith.a[c] = -multipliers[row[c]] * weight[c] * alpha[c];
    summands.cell.forEach((c, k) => (siWith.costs[c] += this.profit.multipliers[summands.of[k]] * summands.weight[k]));
    for (const { slopes, withSi, withCosts, withA } of this.parameters) {
      withCosts.fill(0);
      withA.fill(0);
      for (let c = 0; c < row.length; c++) {
        const factor = multipliers[row[c]] * weight[c] * slopes[c];
        withSi[c] = factor * gap[c];
        withCosts[row[c]] -= factor * si[c];
        withA[seller[c]] -= factor * si[c];
      }
    }
  }

  private margin(cell: number): number {
    const row = this.cells.row[cell];
    return this.supply.prices[row] - this.costs.values[row];
  }

  /** Σ_k O·m·si */
  private sumProfits(out: Float64Array): void {
    const { of, cell, weight } = this.layout.summands;
    out.fill(0);
    for (let k = 0; k < of.length; k++) out[of[k]] += weight[k] * this.margin(cell[k]) * this.si.values[cell[k]];
  }

  private addPriceParameters(program: Program, problem: Problem, { theta, beta }: DemandVariables): PriceParameter[] {
    const { row, market, agent, agentDraw } = this.cells;
    const add = (group: Variables, index: number, slope: (cell: number) => number): PriceParameter => {
      const own = slice(group, index, 1);
      const [withSi, withCosts, withA] = [this.si, this.costs, this.a].map((other) =>
        program.addHessian('dense', slice(other), own),
      );
      const column = program.addJacobian('dense', slice(this.conditions), own);
      return {
        value: () => group.values[index],
        slopes: this.alpha.map((_, c) => slope(c)),
        column,
        withSi,
        withCosts,
        withA,
      };
    };
    const tastes = tastesForPrice(problem, this.supply).map((p) => {
      const { term, trait } = problem.tastes[p];
      const slopes = this.supply.randomSlopes[term];
      return add(
        theta,
        p,
        (c) => slopes[row[c]] * problem.markets[market[c]].agents.traits[trait][agentDraw[agent[c]]],
      );
    });
    return [
      ...tastes,
      ...this.supply.linearSlopes.flatMap((slopes, k) => (slopes ? [add(beta, k, (c) => slopes[row[c]])] : [])),
    ];
  }
}
