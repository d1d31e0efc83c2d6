import type { MarketKernels } from '../../derivatives/market-kernels.js';
import { addToGradients, type ByGroup, type DifferencedTerm } from '../program/differenced-curvature.js';
import { slice, type Slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { DemandVariables } from './variables.js';

/** Σ_t log det ∂s_t/∂δ_t: the density of shares is that of ξ divided by this determinant. */
export class LogDeterminant implements DifferencedTerm {
  readonly inputs: readonly Slice<Variables>[];
  private readonly values: Float64Array;
  private readonly byDelta: Float64Array;
  private readonly byTheta: Float64Array;
  private readonly record: Int32Array;

  constructor(
    private readonly program: Program,
    kernels: MarketKernels,
    private readonly variables: DemandVariables,
  ) {
    const { arena } = program.workspace;
    const { theta, delta } = variables;
    this.inputs = [slice(theta), slice(delta)];
    this.values = arena.floats(kernels.blocks.length);
    this.byDelta = arena.floats(delta.size);
    this.byTheta = arena.floats(kernels.blocks.length * theta.size);
    // `LogDeterminant` in wasm/kernels/general/log-determinant.ts.
    this.record = arena.intsFrom([
      ...[kernels.record, this.values, this.byDelta, this.byTheta].map((array) => array.byteOffset),
      0,
    ]);
    program.addTerm(this);
  }

  evaluate(): number {
    this.run(false);
    return this.values.reduce((sum, value) => sum + value, 0);
  }

  lagrangianGradient(objectiveFactor: number): ByGroup {
    const { theta, delta } = this.variables;
    this.run(true);
    const byTheta = new Float64Array(theta.size);
    this.byTheta.forEach((value, entry) => (byTheta[entry % theta.size] += objectiveFactor * value));
    return new Map([
      [theta, byTheta],
      [delta, this.byDelta.map((value) => objectiveFactor * value)],
    ]);
  }

  addGradient(): void {
    addToGradients(this.lagrangianGradient(1));
  }

  private run(withGradient: boolean): void {
    this.record[this.record.length - 1] = Number(withGradient);
    this.program.workspace.pool.run('logDeterminantMarket', this.record.byteOffset, this.values.length);
  }
}
