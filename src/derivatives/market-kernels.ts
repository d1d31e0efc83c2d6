import { triangle } from '../base/packed.js';
import type { Arena } from '../runtime/arena.js';
import type { Address } from '../runtime/kernels.js';
import { addressOf, type InnerWatcher, type Workspace } from '../runtime/workspace.js';
import {
  type Agents,
  type DemandData,
  DISTRIBUTIONS,
  isPlainMixedLogit,
  type MarketBlocks,
  thetaSize,
} from './demand-data.js';
import { TILE_DRAWS } from './demand-workspace.js';

const TASKS = { shares: 4, jacobian: 1, hessian: 2, all: 7 } as const;
const INNER_LOOPS = { newton: 0, contraction: 1, squarem: 2 } as const;

/** Up to 128 MB, every market's probabilities are kept between passes at one point, which saves a third of the time. */
const MOST_KEPT_DOUBLES = 2 ** 24;

/** The doubles at `Market.inversion` in wasm/kernels/demand/records.ts. */
const INVERSION = { residual: 0, evaluations: 1, trace: 2, length: 3, size: 4 } as const;
/** Enough iterations for nearly every inversion by Newton's method. */
const USUAL_TRACE = 64;

export type InnerLoop = keyof typeof INNER_LOOPS;

interface InversionFailure {
  readonly market: number;
  readonly residual: number;
}

/** A market's tiles and then its shares, the outside good included. */
function keptDoubles({ size, agents }: DemandData['markets'][number]): number {
  return (size + 1) * (Math.ceil(agents.weights.length / TILE_DRAWS) * TILE_DRAWS + 1);
}

/** What it takes to keep every market's probabilities between passes. */
export function storedDoubles({ markets }: DemandData): number {
  return markets.reduce((sum, market) => sum + keptDoubles(market), 0);
}

/** The kernels take draws four at a time. */
export function paddedDraws({ weights }: Pick<Agents, 'weights'>): number {
  return Math.ceil(weights.length / 4) * 4;
}

/** The fields `draws`, `weights`, `traits` and `pairTraits` of a market's record. */
export function storeAgents(
  arena: Arena,
  { weights, traits, pairTraits = [] }: Agents,
): [number, Address, Address, Address] {
  const count = weights.length;
  const draws = paddedDraws({ weights });
  const byProduct = pairTraits.flatMap((values) =>
    Array.from({ length: values.length / count }, (_, j) => values.subarray(j * count, (j + 1) * count)),
  );
  const columns = [weights, ...traits, ...byProduct];
  const stored = arena.floats(draws * columns.length);
  columns.forEach((column, index) => stored.set(column, index * draws));
  return [draws, stored.byteOffset, addressOf(stored, draws), addressOf(stored, draws * (1 + traits.length))];
}

/** Columns as one matrix by rows, in the arena. */
export function byRows(arena: Arena, columns: readonly Float64Array[], rows: number): Float64Array {
  const matrix = arena.floats(rows * columns.length);
  columns.forEach((column, k) => {
    for (let row = 0; row < rows; row++) matrix[row * columns.length + k] = column[row];
  });
  return matrix;
}

/** Shares and their derivatives for all markets. Write θ, δ and λ into its arrays, run a pass, and read the results. */
export class MarketKernels {
  readonly theta: Float64Array;
  readonly delta: Float64Array;
  /** Rows × random terms. */
  readonly characteristics: Float64Array;
  readonly multipliers: Float64Array;
  readonly shares: Float64Array;
  /** log s − log S. */
  readonly residuals: Float64Array;
  readonly blocks: readonly MarketBlocks[];
  private readonly inversions: Float64Array;
  /** What other kernels' records point to. */
  readonly record: Int32Array;

  constructor(
    private readonly workspace: Workspace,
    data: DemandData,
    /** False where no two passes will be at the same point. */
    private readonly mayKeep = true,
  ) {
    const { arena } = workspace;
    const rows = data.shares.length;
    const tastes = thetaSize(data);
    this.characteristics = byRows(arena, data.random.columns, rows);
    this.theta = arena.floats(tastes);
    this.delta = arena.floats(rows);
    this.multipliers = arena.floats(rows);
    this.shares = arena.floats(rows);
    this.residuals = arena.floats(rows);
    this.inversions = arena.floats(INVERSION.size * data.markets.length);
    this.blocks = data.markets.map(({ size }) => ({
      byDelta: arena.floats(size * size),
      byTheta: arena.floats(size * tastes),
      deltaDelta: arena.floats(triangle(size)),
      deltaTheta: arena.floats(size * tastes),
      thetaTheta: arena.floats(triangle(tastes)),
    }));
    this.record = this.demandRecord(data);
  }

  /** `shares` gives the residuals too. `jacobian` must follow it at the same point, and `hessian` must follow that. */
  evaluate(task: keyof typeof TASKS): void {
    this.run('evaluateMarket', TASKS[task]);
  }

  /** Solves the share equations for δ, from the δ in place. A market that fails keeps its δ; the first is returned. */
  invert(innerLoop: InnerLoop = 'newton'): { failure: InversionFailure | undefined; evaluations: number } {
    const { innerWatcher } = this.workspace;
    if (innerWatcher) this.invertWatched(innerLoop, innerWatcher);
    else this.run('invertMarket', INNER_LOOPS[innerLoop]);
    let failure: InversionFailure | undefined;
    let evaluations = 0;
    for (let market = 0; market < this.blocks.length; market++) {
      const residual = this.inversions[INVERSION.size * market + INVERSION.residual];
      if (residual !== 0) failure ??= { market, residual };
      evaluations += this.inversions[INVERSION.size * market + INVERSION.evaluations];
    }
    return { failure, evaluations };
  }

  /** An inversion that outruns a trace is repeated with room enough, and takes the same steps again. */
  private invertWatched(innerLoop: InnerLoop, watcher: InnerWatcher): void {
    const { inversions, blocks } = this;
    const start = this.delta.slice();
    const traced = (rooms: readonly number[]): Float64Array[] =>
      this.workspace.temporarily((arena) => {
        const traces = rooms.map((room) => arena.floats(room));
        traces.forEach(({ byteOffset, length }, market) =>
          inversions.set([byteOffset, length], INVERSION.size * market + INVERSION.trace),
        );
        this.delta.set(start);
        this.run('invertMarket', INNER_LOOPS[innerLoop]);
        return traces.map((trace) => trace.slice());
      });
    const first = traced(blocks.map(() => USUAL_TRACE));
    const lengths = blocks.map((_, market) => inversions[INVERSION.size * market + INVERSION.length]);
    const traces = lengths.some((length) => length > USUAL_TRACE) ? traced(lengths) : first;
    traces.forEach((trace, market) => {
      for (let iteration = 0; iteration < lengths[market]; iteration++) watcher(market, iteration, trace[iteration]);
    });
  }

  private run(job: string, task: number): void {
    this.record[this.record.length - 1] = task;
    this.workspace.pool.run(job, this.record.byteOffset, this.blocks.length);
  }

  /** `Demand` in wasm/kernels/demand/records.ts. */
  private demandRecord(data: DemandData): Int32Array {
    const { arena } = this.workspace;
    const { random, tastes, nests } = data;
    const arrays = [
      arena.intsFrom(tastes.map((taste) => taste.term)),
      arena.intsFrom(tastes.map(({ trait, byProduct }) => (byProduct ? -1 - trait : trait))),
      arena.intsFrom(random.columns.map((_, term) => DISTRIBUTIONS.indexOf(random.distributions?.[term] ?? 'normal'))),
      arena.intsFrom(nests?.codes ?? []),
      arena.intsFrom(nests?.rhoOfNest.map((rho) => tastes.length + rho) ?? []),
      this.characteristics,
      arena.floatsFrom(data.shares),
      ...[this.theta, this.delta, this.multipliers, this.shares, this.residuals],
    ];
    const counts = [random.columns.length, tastes.length, this.theta.length, nests?.rhoOfNest.length ?? 0];
    const general = Number(!isPlainMixedLogit(data));
    const markets = this.marketRecords(data).byteOffset;
    return arena.intsFrom([markets, ...counts, general, ...arrays.map((array) => array.byteOffset), 0]);
  }

  /** `Market` in wasm/kernels/demand/records.ts. */
  private marketRecords(data: DemandData): Int32Array {
    const { arena } = this.workspace;
    const stored = new Map<Agents, number[]>();
    const keeps = this.mayKeep && (data.memory ? data.memory === 'store' : storedDoubles(data) <= MOST_KEPT_DOUBLES);
    const fields = data.markets.flatMap(({ first, size, agents }, market) => {
      const agentFields = stored.get(agents) ?? storeAgents(arena, agents);
      stored.set(agents, agentFields);
      const { byDelta, byTheta, deltaDelta, deltaTheta, thetaTheta } = this.blocks[market];
      const blocks = [byDelta, byTheta, deltaDelta, deltaTheta, thetaTheta].map((block) => block.byteOffset);
      const kept = keeps ? arena.floats(keptDoubles(data.markets[market])).byteOffset : 0;
      return [first, size, ...agentFields, ...blocks, addressOf(this.inversions, INVERSION.size * market), kept];
    });
    return arena.intsFrom(fields);
  }
}
