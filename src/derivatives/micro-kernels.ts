import type { Address } from '../runtime/kernels.js';
import { addressOf, type Workspace } from '../runtime/workspace.js';
import type { DemandData } from './demand-data.js';
import type { MarketKernels } from './market-kernels.js';
import type { MicroData, MicroSum } from './micro-data.js';

/** The fields of `Column` in wasm/kernels/general/micro-columns.ts. */
const COLUMN_FIELDS = 8;

/** The distinct sums that share all but their agents' factors. */
interface Column extends MicroSum {
  readonly agents: Map<string, { factors: readonly number[]; slot: number }>;
}

/** Groups the sums by column, and gives each its slot. Identical sums share one. */
function arrange(sums: readonly MicroSum[]): { columns: Column[]; slots: number[]; count: number } {
  const columns = new Map<string, Column>();
  const entries = sums.map(({ dataset, value }) => {
    const key = JSON.stringify([dataset, value.choice, value.second, value.dense]);
    const column: Column = columns.get(key) ?? { dataset, value, agents: new Map() };
    const entry = column.agents.get(value.agent.join()) ?? { factors: value.agent, slot: 0 };
    columns.set(key, column);
    column.agents.set(value.agent.join(), entry);
    return entry;
  });
  let count = 0;
  for (const { agents } of columns.values()) for (const entry of agents.values()) entry.slot = count++;
  return { columns: [...columns.values()], slots: entries.map(({ slot }) => slot), count };
}

/** Weighted sums over agents and choices and their derivatives, at the θ and δ of the demand kernels. */
export class MicroKernels {
  private readonly slots: readonly number[];
  private readonly count: number;
  private readonly sums: Float64Array;
  private readonly byDelta: Float64Array;
  private readonly byTheta: Float64Array;
  private readonly record: Int32Array;

  constructor(
    private readonly workspace: Workspace,
    private readonly demand: MarketKernels,
    private readonly data: DemandData,
    micro: MicroData,
    sums: readonly MicroSum[],
    differentiable: boolean,
  ) {
    const { arena } = workspace;
    const { columns, slots, count } = arrange(sums);
    const [rows, markets] = [data.shares.length, data.markets.length];
    this.slots = slots;
    this.count = count;
    this.sums = arena.floats(markets * count);
    this.byDelta = arena.floats(differentiable ? count * rows : 0);
    this.byTheta = arena.floats(differentiable ? markets * count * demand.theta.length : 0);
    const records = arena.intsFrom(data.markets.flatMap((_, market) => this.columnRecords(micro, columns, market)));
    const addresses = [records, this.sums, this.byDelta, this.byTheta].map((array) => array.byteOffset);
    // `Micro` in wasm/kernels/general/micro.ts.
    this.record = arena.intsFrom([demand.record.byteOffset, rows, count, columns.length, ...addresses, 0]);
  }

  /** The sums. Markets are added in their order, so the threads cannot matter. */
  evaluate(differentiate: boolean): number[] {
    const markets = this.data.markets.length;
    this.record[this.record.length - 1] = Number(differentiate);
    this.workspace.pool.run('sumMicroMarket', this.record.byteOffset, markets);
    return this.slots.map((slot) => {
      let total = 0;
      for (let market = 0; market < markets; market++) total += this.sums[market * this.count + slot];
      return total;
    });
  }

  /** Adds a multiple of one sum's derivatives, from the last pass that differentiated, to two rows in the arena. */
  addDerivatives(sum: number, factor: number, byDelta: Address, byTheta: Address): void {
    const { dense } = this.workspace;
    const [slot, rows, thetas] = [this.slots[sum], this.data.shares.length, this.demand.theta.length];
    dense.addMultiple(byDelta, factor, addressOf(this.byDelta, slot * rows), rows);
    for (let market = 0; market < this.data.markets.length; market++)
      dense.addMultiple(byTheta, factor, addressOf(this.byTheta, (market * this.count + slot) * thetas), thetas);
  }

  /** Stores the product of some matrices of `rows` × `width`, with each row padded to `stride`. */
  private store(factors: readonly Float64Array[], rows: number, width: number, stride = width): Address {
    const product = this.workspace.arena.floats(rows * stride);
    for (let row = 0; row < rows; row++) {
      product.fill(1, row * stride, row * stride + width);
      for (const factor of factors)
        for (let i = 0; i < width; i++) product[row * stride + i] *= factor[row * width + i];
    }
    return product.byteOffset;
  }

  private columnRecords(micro: MicroData, columns: readonly Column[], market: number): number[] {
    const { arena } = this.workspace;
    const { size, agents } = this.data.markets[market];
    const [choices, count] = [size + 1, agents.weights.length];
    const draws = Math.ceil(count / 4) * 4;
    const stored = new Map<string, Address>();
    const byAgent = (factors: readonly number[]): Address => {
      const traits = factors.map((trait) => agents.traits[trait]);
      const address = stored.get(factors.join()) ?? this.store(traits, 1, count, draws);
      stored.set(factors.join(), address);
      return address;
    };
    const byChoice = (factors: readonly number[]): Address => {
      const values = factors.map((index) => micro.columns[index][market]);
      return this.store(values, 1, choices);
    };
    return columns.flatMap(({ dataset, value, agents: sums }) => {
      const { sampled, groups } = micro.datasets[dataset];
      if (!sampled[market]) return Array<number>(COLUMN_FIELDS).fill(0);
      const entries = [...sums.values()];
      const arrays = value.dense.map((index) => micro.arrays[index][market]);
      return [
        byChoice(value.choice),
        groups ? byChoice(value.second) : 0,
        arrays.length > 0 ? this.store(arrays, groups ? choices ** 2 : choices, count, draws) : 0,
        groups ? arena.intsFrom(groups[market]).byteOffset : 0,
        groups ? groups[market][size] + 1 : 0,
        entries[0].slot,
        entries.length,
        arena.intsFrom(entries.map(({ factors }) => byAgent(factors))).byteOffset,
      ];
    });
  }
}
