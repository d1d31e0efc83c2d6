import { ComputationError } from '../../base/errors.js';
import { dot, rootMeanSquare } from '../../base/linear-algebra.js';
import type { MarketKernels } from '../../derivatives/market-kernels.js';
import { PricingKernels } from '../../derivatives/pricing-kernels.js';
import type { Problem, Supply } from '../problem.js';
import type { DifferencedTerm } from '../program/differenced-curvature.js';
import { type Constraints, slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { Link } from './residuals.js';
import { addRowVariables, type DemandVariables } from './variables.js';

/** From costs to the cost equation's outcome: clipped to the bounds, and then logged if asked. Undefined if neither. */
export function costLink({ type, lower, upper }: Supply): Link | undefined {
  if (type === 'linear' && lower === -Infinity && upper === Infinity) return undefined;
  return (cost) => {
    const clipped = Math.min(upper, Math.max(lower, cost));
    const inside = Number(clipped === cost);
    return type === 'log' ? [Math.log(clipped), inside / clipped, -inside / clipped ** 2] : [clipped, inside, 0];
  };
}

/** Marginal costs as variables, with the constraints that define them. A condition is of the size of its share. */
export function addCosts(program: Program, problem: Problem, { prices }: Supply): Constraints {
  const costs = addRowVariables(program, problem, 'costs');
  costs.scales.fill(rootMeanSquare(prices) || 1);
  const conditions = program.addConstraints('pricing', costs);
  conditions.scales.set(problem.shares);
  return conditions;
}

/** Bertrand's first-order conditions as constraints on the costs, so that the solver inverts no matrix. */
export class PricingTerm implements DifferencedTerm {
  readonly constraints: Constraints;
  private readonly costs: Variables;
  private readonly kernels: PricingKernels;
  /** For each coefficient that price enters through: its index, ∂x/∂p, and its column of the Jacobian. */
  private readonly priceCoefficients: { index: number; slopes: Float64Array; column: Float64Array }[];

  constructor(
    private readonly program: Program,
    private readonly problem: Problem,
    private readonly supply: Supply,
    demand: MarketKernels,
    private readonly variables: DemandVariables,
  ) {
    const { theta, beta, delta } = variables;
    this.kernels = new PricingKernels(program.workspace, demand, problem, supply.ownership, supply.randomSlopes);
    const conditions = (this.constraints = addCosts(program, problem, supply));
    this.costs = conditions.defines;
    problem.markets.forEach(({ first, size }, market) => {
      const blocks = this.kernels.blocks[market];
      const rows = slice(conditions, first, size);
      program.addJacobian('dense', rows, slice(theta), blocks.byTheta);
      program.addJacobian('dense', rows, slice(delta, first, size), blocks.byDelta);
      program.addJacobian('dense', rows, slice(this.costs, first, size), blocks.byMargin);
    });
    this.priceCoefficients = supply.linearSlopes.flatMap((slopes, index) =>
      slopes ? [{ index, slopes, column: program.addJacobian('dense', slice(conditions), slice(beta, index, 1)) }] : [],
    );
    program.addTerm(this);
  }

  restore(): void {
    const { costs, supply, kernels } = this;
    costs.values.set(supply.prices);
    this.run('solveMargins');
    costs.values.set(supply.prices.map((price, row) => price - kernels.margins[row]));
    const least = supply.type === 'log' && supply.lower <= 0 ? 0 : -Infinity;
    const row = costs.values.findIndex((cost) => !(cost > least && cost < Infinity));
    if (row < 0) return;
    const market = this.problem.markets.findLast(({ first }) => first <= row);
    throw new ComputationError(
      `The implied marginal cost of data row ${this.problem.inputRows[row] + 1}, in market ${market?.id}, is ` +
        `${costs.values[row].toPrecision(4)}${least === 0 ? ', which has no logarithm' : ''}. Start from a stronger ` +
        `response to price${least === 0 ? ', or set costsBounds with a positive lower bound' : ''}.`,
    );
  }

  evaluate(): number {
    this.run('conditions');
    this.constraints.values.set(this.kernels.conditions);
    return 0;
  }

  jacobian(): void {
    const { dense } = this.program.workspace;
    const { blocks, byMeanSlope } = this.kernels;
    this.run('jacobian');
    // From margins to costs.
    for (const { byMargin } of blocks) dense.setMultiple(byMargin.byteOffset, -1, byMargin.byteOffset, byMargin.length);
    for (const { slopes, column } of this.priceCoefficients) {
      for (let row = 0; row < column.length; row++) column[row] = byMeanSlope[row] * slopes[row];
    }
  }

  lagrangianGradient(): Map<Variables, Float64Array> {
    const { kernels, constraints, costs, variables } = this;
    const groups = [costs, variables.delta, variables.theta, variables.beta];
    const [byCosts, byDelta, byTheta, byBeta] = groups.map(({ size }) => new Float64Array(size));
    kernels.multipliers.set(constraints.multipliers);
    this.run('gradient');
    this.problem.markets.forEach(({ first, size }, market) => {
      const { gradient } = kernels.blocks[market];
      for (let j = 0; j < size; j++) [byCosts[first + j], byDelta[first + j]] = [-gradient[j], gradient[size + j]];
      for (let p = 0; p < byTheta.length; p++) byTheta[p] += gradient[2 * size + p];
    });
    const weighted = kernels.byMeanSlope.map((value, row) => value * constraints.multipliers[row]);
    for (const { index, slopes } of this.priceCoefficients) byBeta[index] = dot(weighted, slopes);
    return new Map([byCosts, byDelta, byTheta, byBeta].map((gradient, g) => [groups[g], gradient]));
  }

  private run(task: Parameters<PricingKernels['evaluate']>[0]): void {
    const { margins, meanSlopes } = this.kernels;
    for (let row = 0; row < margins.length; row++) margins[row] = this.supply.prices[row] - this.costs.values[row];
    meanSlopes.fill(0);
    for (const { index, slopes } of this.priceCoefficients) {
      for (let row = 0; row < slopes.length; row++) meanSlopes[row] += this.variables.beta.values[index] * slopes[row];
    }
    this.kernels.evaluate(task);
  }
}
