import { LuDecomposition, Matrix } from 'ml-matrix';
import { addMultiple, dot } from '../../base/linear-algebra.js';
import { triangle } from '../../base/packed.js';
import type { LikelihoodBlocks } from '../../derivatives/likelihood-kernels.js';
import { addressOf, type Workspace } from '../../runtime/workspace.js';
import type { Problem } from '../problem.js';

/** A packed lower triangle as a full matrix by rows, with each row divided by its entry of `divisors`. */
export function unpack(out: Float64Array, packed: Float64Array, size: number, divisors?: Float64Array): void {
  for (let j = 0; j < size; j++) {
    for (let k = 0; k <= j; k++) {
      out[j * size + k] = packed[triangle(j) + k] / (divisors?.[j] ?? 1);
      out[k * size + j] = packed[triangle(j) + k] / (divisors?.[k] ?? 1);
    }
  }
}

/** Solves with L_δδ + KK′, which is block diagonal by market plus a few columns, by the Woodbury identity. */
export class DeltaCurvature {
  private readonly markets: { first: number; size: number; factors: Float64Array; order: Int32Array }[];
  private readonly tasks: Int32Array;
  private readonly column: Float64Array;
  private solvedColumns: Float64Array[] = [];
  private capacitance: LuDecomposition | undefined;

  constructor(
    private readonly workspace: Workspace,
    problem: Problem,
    private readonly k: readonly Float64Array[],
  ) {
    const { arena } = workspace;
    this.markets = problem.markets.map(({ first, size }) => ({
      first,
      size,
      factors: arena.floats(size * size),
      order: arena.ints(size),
    }));
    this.tasks = arena.intsFrom(
      this.markets.flatMap(({ size, factors, order }) => [
        size,
        factors.byteOffset,
        factors.byteOffset,
        order.byteOffset,
      ]),
    );
    this.column = arena.floats(problem.rowCount);
  }

  /** With `damping` added to the diagonal. */
  factor(blocks: readonly LikelihoodBlocks[], damping?: Float64Array): void {
    const { markets, k } = this;
    markets.forEach(({ first, size, factors }, market) => {
      unpack(factors, blocks[market].deltaDelta, size);
      if (damping) for (let j = 0; j < size; j++) factors[j * size + j] += damping[first + j];
    });
    this.workspace.pool.run('factorListed', this.tasks.byteOffset, markets.length);
    if (k.length === 0) return;
    this.solvedColumns = k.map((values) => this.solveBlocks(values));
    this.capacitance = new LuDecomposition(
      Matrix.eye(k.length).add(new Matrix(k.map((a) => this.solvedColumns.map((b) => dot(a, b))))),
    );
  }

  solve(b: Float64Array): Float64Array {
    const x = this.solveBlocks(b);
    if (!this.capacitance) return x;
    if (this.capacitance.isSingular()) return x.fill(NaN);
    const weights = this.capacitance.solve(Matrix.columnVector(this.k.map((values) => dot(values, x))));
    this.solvedColumns.forEach((values, m) => addMultiple(x, -weights.get(m, 0), values));
    return x;
  }

  private solveBlocks(b: Float64Array): Float64Array {
    const { column } = this;
    column.set(b);
    for (const { first, size, factors, order } of this.markets) {
      this.workspace.dense.solveLu(factors.byteOffset, size, order.byteOffset, addressOf(column, first), 1);
    }
    return column.slice();
  }
}
