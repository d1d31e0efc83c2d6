import { ComputationError } from '../base/errors.js';
import { dot, largestMagnitude } from '../base/linear-algebra.js';
import type { DifferencedTerm } from '../model/program/differenced-curvature.js';
import { slice, type Constraints, type Variables } from '../model/program/parts.js';
import type { Program } from '../model/program/program.js';
import { ChebyshevGrid } from './chebyshev.js';
import { Expectation } from './expectation.js';
import type { Parameters } from './parameters.js';
import { INNER_TOLERANCE, type DynamicProblem } from './problem.js';

const MAX_NEWTON_STEPS = 100;

/** One type's weights, its equations and their Jacobian, whose rows are the nodes. */
interface TypeBlock {
  readonly weights: Float64Array;
  readonly residuals: Float64Array;
  readonly byTheta: Float64Array;
  readonly byWeights: Float64Array;
}

/** v(p) − δ·E[log(exp v(p′) + Σ exp u′) | p] = 0 at the Chebyshev nodes, which defines each type's weights. */
export class BellmanTerm implements DifferencedTerm {
  readonly grid: ChebyshevGrid;
  readonly weights: Variables;
  readonly constraints: Constraints;
  private readonly discount: number;
  private readonly expectation: Expectation;
  private readonly nodes: readonly { readonly prices: number[]; readonly basis: Float64Array }[];
  private readonly blocks: readonly TypeBlock[];

  constructor(
    private readonly program: Program,
    { box, order, quadrature, discount, types }: DynamicProblem,
    parameters: Parameters,
    private readonly theta: Variables,
  ) {
    const grid = (this.grid = new ChebyshevGrid(order, box));
    const { size } = grid;
    this.discount = discount;
    this.expectation = new Expectation(program.workspace, parameters, grid, quadrature);
    this.nodes = grid.nodes().map((prices) => ({ prices, basis: grid.basis(prices) }));
    const label = (index: number): string => `${Math.floor(index / size) + 1},${index % size}`;
    this.weights = program.addVariables({ name: 'weights', size: types * size, label });
    this.constraints = program.addConstraints('bellman', this.weights);
    // An error in the equation is one of up to 1 / (1 − δ) times as much in v.
    this.constraints.scales.fill(1 - discount);
    this.blocks = Array.from({ length: types }, (_, type) => {
      const rows = slice(this.constraints, type * size, size);
      return {
        weights: this.weights.values.subarray(type * size, (type + 1) * size),
        residuals: this.constraints.values.subarray(type * size, (type + 1) * size),
        byTheta: program.addJacobian('dense', rows, slice(theta)),
        byWeights: program.addJacobian('dense', rows, slice(this.weights, type * size, size)),
      };
    });
    program.addTerm(this);
  }

  /** Always from v = 0. The approximate equation can have false roots, to which the weights of a wild θ would lead. */
  restore(): void {
    this.blocks.forEach(({ weights }, type) => {
      weights.fill(0);
      if (this.solve(type)) return;
      throw new ComputationError(
        'The Bellman equation has no solution at these parameters, as when prices are expected to fall without limit.',
      );
    });
  }

  evaluate(): number {
    this.blocks.forEach((_, type) => this.fill(type, false));
    return 0;
  }

  jacobian(): void {
    this.blocks.forEach((_, type) => this.fill(type, true));
  }

  refresh(): void {
    this.jacobian();
  }

  /** The equation's largest error at any of these prices, over the types. */
  largestResidualAt(points: readonly number[][]): number {
    const residuals = points.flatMap((prices) => {
      const basis = this.grid.basis(prices);
      return this.blocks.map((_, type) => this.residual(type, prices, basis));
    });
    return largestMagnitude(residuals);
  }

  private residual(type: number, prices: number[], basis: Float64Array, discount = this.discount): number {
    const { weights } = this.blocks[type];
    return dot(basis, weights) - discount * this.expectation.at(this.theta.values, type, weights, prices);
  }

  private fill(type: number, withJacobian: boolean, discount = this.discount): void {
    const { residuals, byTheta, byWeights } = this.blocks[type];
    const { values: theta, size } = this.theta;
    this.nodes.forEach(({ prices, basis }, node) => {
      residuals[node] = this.residual(type, prices, basis, discount);
      if (!withJacobian) return;
      const row = byTheta.subarray(node * size, (node + 1) * size).fill(0);
      const future = this.expectation.addGradient(theta, type, prices, -discount, row);
      for (let i = 0; i < basis.length; i++) byWeights[node * basis.length + i] = basis[i] + future[i];
    });
  }

  /**
   * Newton's method, which here is policy iteration. The plain contraction would gain only a factor of δ a step. The first
   * steps double the horizon 1 / (1 − δ) up to the consumers' own, so as to follow the root that begins at v = 0.
   */
  private solve(type: number): boolean {
    const { workspace } = this.program;
    const { weights, residuals, byWeights } = this.blocks[type];
    const { length } = weights;
    return workspace.temporarily((arena) => {
      const [factors, order] = [arena.floats(length * length).byteOffset, arena.ints(length).byteOffset];
      const task = arena.intsFrom([length, byWeights.byteOffset, factors, order]);
      for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
        const discount = Math.min(this.discount, 1 - 2 ** -(step + 1));
        this.fill(type, true, discount);
        const error = largestMagnitude(residuals);
        if (!Number.isFinite(error)) return false;
        const magnitude = weights.reduce((sum, weight) => sum + Math.abs(weight), 1);
        workspace.pool.run('factorListed', task.byteOffset, 1);
        workspace.dense.solveLu(factors, length, order, residuals.byteOffset, 1);
        for (let i = 0; i < length; i++) weights[i] -= residuals[i];
        if (discount === this.discount && error <= INNER_TOLERANCE * magnitude) return true;
      }
      return false;
    });
  }
}
