import { addressOf, type Workspace } from '../runtime/workspace.js';
import type { DemandData, Ownership } from './demand-data.js';
import { byRows, type MarketKernels, paddedDraws } from './market-kernels.js';

const TASKS = {
  conditions: 0,
  byMargin: 1,
  jacobian: 3,
  solveMargins: 5,
  byPrice: 11,
  welfare: 16,
  probabilities: 32,
  gradient: 67,
} as const;

/** `PricingMarket` in wasm/kernels/general/pricing.ts. */
const FIELD = { ownership: 0, blocks: 3, probabilities: 8, skipped: 9 };
const MARKET_FIELDS = 10;

/** The derivatives of one market's conditions, by rows. */
interface PricingBlocks {
  readonly byMargin: Float64Array;
  readonly byDelta: Float64Array;
  readonly byTheta: Float64Array;
  /** From a `gradient` pass, which leaves the others alone: that of λ′F in the margins, δ and θ, end to end. */
  readonly gradient: Float64Array;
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
  readonly multipliers: Float64Array;
  readonly blocks: readonly PricingBlocks[];
  /** From a `welfare` pass, for each market: consumer surplus, and the weight of consumers whose demand slopes upward. */
  readonly welfare: Float64Array;
  private readonly markets: Int32Array;
  private readonly record: Int32Array;
  private readonly storedOwnership = new WeakMap<readonly Ownership[], number[][]>();

  constructor(
    private readonly workspace: Workspace,
    demand: MarketKernels,
    private readonly data: DemandData,
    ownership: readonly Ownership[],
    randomSlopes: readonly Float64Array[],
  ) {
    const { arena } = workspace;
    const rows = data.shares.length;
    this.randomSlopes = byRows(arena, randomSlopes, rows);
    const byRow = Array.from({ length: 7 }, () => arena.floats(rows));
    [this.meanSlopes, this.margins, this.shares, this.conditions, this.ownSlopes, this.byMeanSlope, this.multipliers] =
      byRow;
    this.blocks = data.markets.map(({ size }) => ({
      byMargin: arena.floats(size * size),
      byDelta: arena.floats(size * size),
      byTheta: arena.floats(size * demand.theta.length),
      gradient: arena.floats(2 * size + demand.theta.length),
    }));
    this.welfare = arena.floats(2 * data.markets.length);
    this.markets = arena.ints(MARKET_FIELDS * data.markets.length);
    this.blocks.forEach(({ byMargin, byDelta, byTheta, gradient }, market) => {
      const addresses = [
        byMargin.byteOffset,
        byDelta.byteOffset,
        byTheta.byteOffset,
        gradient.byteOffset,
        addressOf(this.welfare, 2 * market),
      ];
      this.markets.set(addresses, MARKET_FIELDS * market + FIELD.blocks);
    });
    this.setOwnership(ownership);
    // `Pricing` in wasm/kernels/general/pricing.ts.
    const arrays = [demand.record, this.markets, this.randomSlopes, ...byRow];
    this.record = arena.intsFrom([...arrays.map((array) => array.byteOffset), 0]);
  }

  /** Each distinct list is stored once. */
  setOwnership(ownership: readonly Ownership[]): void {
    const { arena } = this.workspace;
    const fields =
      this.storedOwnership.get(ownership) ??
      ownership.map(({ firms, profitWeights }) => {
        const count = profitWeights
          ? Math.sqrt(profitWeights.length)
          : firms.reduce((most, firm) => Math.max(most, firm + 1), 0);
        return [
          count,
          arena.intsFrom(firms).byteOffset,
          profitWeights ? arena.floatsFrom(profitWeights).byteOffset : 0,
        ];
      });
    this.storedOwnership.set(ownership, fields);
    fields.forEach((own, market) => this.markets.set(own, MARKET_FIELDS * market + FIELD.ownership));
  }

  /**
   * Every pass gives the shares, the conditions and Λ. `solveMargins` then sets the margins so that F = 0. `byPrice`
   * puts in `byDelta` the derivatives in prices through utility alone. Markets not `wanted` keep their last results.
   */
  evaluate(task: keyof typeof TASKS, wanted?: (market: number) => boolean): void {
    for (let market = 0; market < this.blocks.length; market++) {
      this.markets[MARKET_FIELDS * market + FIELD.skipped] = Number(wanted?.(market) === false);
    }
    this.record[this.record.length - 1] = TASKS[task];
    this.workspace.pool.run('priceMarket', this.record.byteOffset, this.blocks.length);
  }

  /** One market's choice probabilities: for each product, an entry for each agent. */
  probabilities(market: number): Float64Array[] {
    const { size, agents } = this.data.markets[market];
    const draws = paddedDraws(agents);
    return this.workspace.temporarily((arena) => {
      const values = arena.floats(size * draws);
      this.markets[MARKET_FIELDS * market + FIELD.probabilities] = values.byteOffset;
      this.evaluate('probabilities', (other) => other === market);
      return Array.from({ length: size }, (_, j) => values.slice(j * draws, j * draws + agents.weights.length));
    });
  }
}
