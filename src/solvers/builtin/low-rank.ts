import { LuDecomposition, Matrix } from 'ml-matrix';
import { addMultiple, dot } from '../../base/linear-algebra.js';
import type { Ldl } from '../../sparsity/ldl.js';

/** Σ ±uu′ over the variables, added to a factored matrix K by the Sherman–Morrison–Woodbury formula. */
export class LowRank {
  /** Even columns are added and odd ones subtracted. */
  readonly columns: Float64Array[] = [];
  /** How many of them are in use. */
  rank = 0;
  /** K⁻¹u for each column. */
  private readonly solved: Float64Array[] = [];
  private capacitance?: LuDecomposition;

  /** out += factor · Σ ±uu′v. */
  addProduct(factor: number, v: Float64Array, out: Float64Array): void {
    for (let k = 0; k < this.rank; k++)
      addMultiple(out, (k % 2 ? -factor : factor) * dot(this.columns[k], v), this.columns[k]);
  }

  /** Call after each factorisation. */
  prepare(ldl: Ldl, size: number): void {
    this.capacitance = undefined;
    if (this.rank === 0) return;
    const matrix = new Matrix(this.rank, this.rank);
    for (let k = 0; k < this.rank; k++) {
      const solved = (this.solved[k] ??= new Float64Array(size));
      solved.fill(0).set(this.columns[k]);
      ldl.solve(solved);
      for (let i = 0; i <= k; i++) {
        const entry = dot(this.columns[i], solved) + (i < k ? 0 : k % 2 ? -1 : 1);
        matrix.set(i, k, entry).set(k, i, entry);
      }
    }
    const lu = new LuDecomposition(matrix);
    if (!lu.isSingular()) this.capacitance = lu;
  }

  /** Turns K⁻¹b into (K + Σ ±uu′)⁻¹b. */
  correct(solution: Float64Array): void {
    if (!this.capacitance) return;
    const products = this.columns.slice(0, this.rank).map((column) => dot(column, solution));
    const weights = this.capacitance.solve(Matrix.columnVector(products));
    for (let k = 0; k < this.rank; k++) addMultiple(solution, -weights.get(k, 0), this.solved[k]);
  }
}
