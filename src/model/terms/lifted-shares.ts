// The share equations through auxiliary variables, one for each product j and draw i of a market (a "cell"):
//   u = δ + μ(θ)      n = exp u      d = 1 + Σ_j n      si·d = n      Σ_i w·si = S
// Only exp is beyond quadratic, so the Hessian has two entries a cell and no J × J block.
import type { Problem } from '../problem.js';
import { type Constraints, slice, type Term, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

/** Keeps the scale of an underflowed variable invertible. */
const SMALLEST_SCALE = 1e-150;

/** Each cell's row, and its agent counted over all markets. Cells go by market, then agent, then product. */
export interface Cells {
  readonly row: Int32Array;
  readonly agent: Int32Array;
  readonly weight: Float64Array;
  readonly market: Int32Array;
  /** Each agent's market, and its number there. */
  readonly agentMarket: Int32Array;
  readonly agentDraw: Int32Array;
}

function listCells({ markets }: Problem): Cells {
  const agentCount = markets.reduce((sum, { agents }) => sum + agents.weights.length, 0);
  const count = markets.reduce((sum, { agents, size }) => sum + size * agents.weights.length, 0);
  const [row, agent, market] = [0, 1, 2].map(() => new Int32Array(count));
  const [agentMarket, agentDraw] = [0, 1].map(() => new Int32Array(agentCount));
  const weight = new Float64Array(count);
  let cell = 0;
  let person = 0;
  markets.forEach(({ first, size, agents }, t) => {
    for (let i = 0; i < agents.weights.length; i++, person++) {
      agentMarket[person] = t;
      agentDraw[person] = i;
      for (let j = 0; j < size; j++, cell++) {
        row[cell] = first + j;
        agent[cell] = person;
        market[cell] = t;
        weight[cell] = agents.weights[i];
      }
    }
  });
  return { row, agent, weight, market, agentMarket, agentDraw };
}

export class LiftedShares implements Term {
  readonly cells: Cells;
  readonly si: Variables;
  readonly shares: Constraints;
  private readonly u: Variables;
  private readonly n: Variables;
  private readonly d: Variables;
  private readonly utility: Constraints;
  private readonly exponential: Constraints;
  private readonly sum: Constraints;
  private readonly product: Constraints;
  /** −∂μ/∂θ, a constant. */
  private readonly utilityByTheta: Float64Array;
  private readonly exponentialByU: Float64Array;
  private readonly productBySi: Float64Array;
  private readonly productByD: Float64Array;
  private readonly curvatureUU: Float64Array;
  private readonly curvatureSiD: Float64Array;

  constructor(
    program: Program,
    private readonly problem: Problem,
    private readonly theta: Variables,
    private readonly delta: Variables,
  ) {
    const { row, agent, weight, market, agentMarket, agentDraw } = (this.cells = listCells(problem));
    const cell = row.map((_, index) => index);
    const draw = (person: number): string => `draw ${agentDraw[person] + 1}`;
    const byCell = (name: string): Variables =>
      program.addVariables({
        name,
        size: row.length,
        markets: market,
        label: (c) => `${delta.label(row[c])},${draw(agent[c])}`,
      });
    const agentLabel = (person: number): string => `${problem.markets[agentMarket[person]].id},${draw(person)}`;
    this.u = byCell('u');
    this.n = byCell('n');
    this.d = program.addVariables({ name: 'd', size: agentMarket.length, markets: agentMarket, label: agentLabel });
    this.si = byCell('si');
    this.utility = program.addConstraints('utility', this.u);
    this.exponential = program.addConstraints('exp', this.n);
    this.sum = program.addConstraints('sum', this.d);
    this.product = program.addConstraints('product', this.si);
    this.shares = program.addConstraints('shares', delta);
    this.shares.scales.set(problem.shares);

    const [u, n, d, si] = [this.u, this.n, this.d, this.si].map((group) => slice(group));
    this.utilityByTheta = program.addJacobian('dense', slice(this.utility), slice(theta));
    program.addJacobian({ rows: cell, columns: row }, slice(this.utility), slice(delta)).fill(-1);
    program.addJacobian('diagonal', slice(this.utility), u).fill(1);
    this.exponentialByU = program.addJacobian('diagonal', slice(this.exponential), u);
    program.addJacobian('diagonal', slice(this.exponential), n).fill(1);
    program.addJacobian({ rows: agent, columns: cell }, slice(this.sum), n).fill(-1);
    program.addJacobian('diagonal', slice(this.sum), d).fill(1);
    program.addJacobian('diagonal', slice(this.product), n).fill(-1);
    this.productByD = program.addJacobian({ rows: cell, columns: agent }, slice(this.product), d);
    this.productBySi = program.addJacobian('diagonal', slice(this.product), si);
    program.addJacobian({ rows: row, columns: cell }, slice(this.shares), si).set(weight);
    this.curvatureUU = program.addHessian('diagonal', u, u);
    this.curvatureSiD = program.addHessian({ rows: cell, columns: agent }, si, d);
    this.fillUtilityByTheta();
    program.addTerm(this);
  }

  /** Recomputes the auxiliaries from θ and δ, and rescales by them: they span too many magnitudes for a solver. */
  restore(): void {
    const { agent } = this.cells;
    const [u, n, d, si] = [this.u.values, this.n.values, this.d.values, this.si.values];
    d.fill(1);
    for (let c = 0; c < u.length; c++) {
      u[c] = this.impliedUtility(c);
      n[c] = Math.exp(u[c]);
      d[agent[c]] += n[c];
    }
    for (let c = 0; c < u.length; c++) {
      si[c] = n[c] / d[agent[c]];
      this.si.scales[c] = Math.max(si[c], SMALLEST_SCALE);
      this.n.scales[c] = this.exponential.scales[c] = this.product.scales[c] = Math.max(n[c], SMALLEST_SCALE);
    }
    this.d.scales.set(d);
    this.sum.scales.set(d);
  }

  evaluate(): number {
    const { row, agent, weight } = this.cells;
    const [u, n, d, si] = [this.u.values, this.n.values, this.d.values, this.si.values];
    for (let i = 0; i < d.length; i++) this.sum.values[i] = d[i] - 1;
    for (let j = 0; j < this.shares.size; j++) this.shares.values[j] = -this.problem.shares[j];
    for (let c = 0; c < u.length; c++) {
      this.utility.values[c] = u[c] - this.impliedUtility(c);
      this.exponential.values[c] = n[c] - Math.exp(u[c]);
      this.sum.values[agent[c]] -= n[c];
      this.product.values[c] = si[c] * d[agent[c]] - n[c];
      this.shares.values[row[c]] += weight[c] * si[c];
    }
    return 0;
  }

  jacobian(): void {
    const { agent } = this.cells;
    for (let c = 0; c < agent.length; c++) {
      this.exponentialByU[c] = -Math.exp(this.u.values[c]);
      this.productBySi[c] = this.d.values[agent[c]];
    }
    this.productByD.set(this.si.values);
  }

  hessian(): void {
    for (let c = 0; c < this.u.size; c++)
      this.curvatureUU[c] = this.exponential.multipliers[c] * this.exponentialByU[c];
    this.curvatureSiD.set(this.product.multipliers);
  }

  private impliedUtility(cell: number): number {
    const { size, values } = this.theta;
    let utility = this.delta.values[this.cells.row[cell]];
    for (let p = 0; p < size; p++) utility -= this.utilityByTheta[cell * size + p] * values[p];
    return utility;
  }

  private fillUtilityByTheta(): void {
    const { markets, random, tastes } = this.problem;
    const { row, agent, market, agentDraw } = this.cells;
    tastes.forEach(({ term, trait }, p) => {
      for (let c = 0; c < row.length; c++) {
        const value = markets[market[c]].agents.traits[trait][agentDraw[agent[c]]];
        this.utilityByTheta[c * this.theta.size + p] = -random.columns[term][row[c]] * value;
      }
    });
  }
}
