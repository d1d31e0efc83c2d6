import { addressOf, type Workspace } from '../runtime/workspace.js';
import type { DemandData, Ownership } from './demand-data.js';
import { byRows, type MarketKernels } from './market-kernels.js';

const TASKS = { conditions: 0, byMargin: 1, jacobian: 3, solveMargins: 5 } as const;

/** The derivatives of one market's conditions, by rows. */
export interface PricingBlocks {
  readonly byMargin: Float64Array;
  readonly byDelta: Float64Array;
  readonly byTheta: Float64Array;
}

/**
 * Bertrand's first-order conditions F_j = ∂(the firm's profit)/∂p_j, at the θ and δ of the demand kernels. Write the
 * margins and the slopes of utility in price into its arrays, run a pass, and read the results.
 */
export class PricingKernels {
  /** p − c. */
  readonly margins: Float64Array;
  /** ∂δ/∂p, and ∂x/∂p for the random terms as rows × terms. */
  readonly meanSlopes: Float64Array;
  readonly randomSlopes: Float64Array;
  readonly shares: Float64Array;
  readonly conditions: Float64Array;
  /** Λ, the diagonal part of ∂s/∂p. The ζ-markup iteration is p ← p − F/Λ. */
  readonly ownSlopes: Float64Array;
  /** ∂F_j/∂(meanSlopes_j), from a `jacobian` pass. */
  readonly byMeanSlope: Float64Array;
  readonly blocks: readonly PricingBlocks[];
  private readonly record: Int32Array;

  constructor(
    private readonly workspace: Workspace,
    demand: MarketKernels,
    data: DemandData,
    ownership: readonly Ownership[],
    randomSlopes: readonly Float64Array[],
  ) {
    const { arena } = workspace;
    const rows = data.shares.length;
    this.randomSlopes = byRows(arena, randomSlopes, rows);
    const byRow = Array.from({ length: 6 }, () => arena.floats(rows));
    [this.meanSlopes, this.margins, this.shares, this.conditions, this.ownSlopes, this.byMeanSlope] = byRow;
    this.blocks = data.markets.map(({ size }) => ({
      byMargin: arena.floats(size * size),
      byDelta: arena.floats(size * size),
      byTheta: arena.floats(size * demand.theta.length),
    }));
    // `PricingMarket` and `Pricing` in wasm/kernels/general/pricing.ts.
    const markets = ownership.flatMap(({ firms, profitWeights }, market) => {
      const { byMargin, byDelta, byTheta } = this.blocks[market];
      const count = profitWeights
        ? Math.sqrt(profitWeights.length)
        : firms.reduce((most, firm) => Math.max(most, firm + 1), 0);
      const weights = profitWeights ? addressOf(arena.floatsFrom(profitWeights), 0) : 0;
      return [
        count,
        arena.intsFrom(firms).byteOffset,
        weights,
        byMargin.byteOffset,
        byDelta.byteOffset,
        byTheta.byteOffset,
      ];
    });
    const arrays = [demand.record, arena.intsFrom(markets), this.randomSlopes, ...byRow];
    this.record = arena.intsFrom([...arrays.map((array) => array.byteOffset), 0]);
  }

  /** Every pass gives the shares, the conditions and Λ. `solveMargins` then sets the margins so that F = 0. */
  evaluate(task: keyof typeof TASKS): void {
    this.record[this.record.length - 1] = TASKS[task];
    this.workspace.pool.run('priceMarket', this.record.byteOffset, this.blocks.length);
  }
}
