import { triangle } from '../base/packed.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Agents, DemandData } from './demand-data.js';
import { MarketKernels, paddedDraws, storeAgents } from './market-kernels.js';

/** The outside good's utility as a product. The kernels' own outside good, at 0, then has a share below rounding. */
const OFFSET = 40;

/** One market's sampled consumers. */
export interface ConsumerSample {
  /** Positions among the market's products; their number stands for the outside good. */
  readonly choices: Int32Array;
  /** A column for each of the agents' traits that follows their nodes. */
  readonly demographics: readonly Float64Array[];
  /** The rule for each consumer's unobserved tastes. Markets with the same rule share one object. */
  readonly nodes: Agents;
  /** As the agents': for each, products × consumers. */
  readonly pairTraits?: readonly Float64Array[];
}

export interface Consumers {
  /** One for each market, perhaps empty. */
  readonly samples: readonly ConsumerSample[];
  /** For each market, the population's choices less the sample's, the outside good last. Absent without market sizes. */
  readonly counts?: readonly Float64Array[];
}

/** Minus one market's log likelihood. Matrices go by rows, and triangles are lower and packed. */
export interface LikelihoodBlocks {
  readonly byDelta: Float64Array;
  readonly byTheta: Float64Array;
  readonly deltaDelta: Float64Array;
  readonly deltaTheta: Float64Array;
  readonly thetaTheta: Float64Array;
}

function withZeros(values: Float64Array, count: number): Float64Array {
  const longer = new Float64Array(values.length + count);
  longer.set(values);
  return longer;
}

/** The same markets with the outside good as a last product, whose characteristics are zero. */
function withOutsideProduct(data: DemandData): DemandData {
  const rows = data.shares.length + data.markets.length;
  const widen = (column: Float64Array): Float64Array => {
    const wide = new Float64Array(rows);
    data.markets.forEach(({ first, size }, market) => wide.set(column.subarray(first, first + size), first + market));
    return wide;
  };
  const markets = data.markets.map(({ first, size, agents }, market) => {
    const pairTraits = agents.pairTraits?.map((values) => withZeros(values, agents.weights.length));
    return { first: first + market, size: size + 1, agents: pairTraits ? { ...agents, pairTraits } : agents };
  });
  return {
    markets,
    shares: new Float64Array(rows),
    random: { ...data.random, columns: data.random.columns.map(widen) },
    tastes: data.tastes,
  };
}

/** The likelihood of sampled consumers' choices and, with `population`, of everyone else's. For models without nests. */
export class LikelihoodKernels {
  /** Views that leave out the outside good. */
  readonly blocks: readonly LikelihoodBlocks[];
  private readonly kernels: MarketKernels;
  private readonly outs: readonly Float64Array[];
  private readonly record: Int32Array;
  /** Makes a perfect fit of the population's choices score 0. */
  private readonly constant: number = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly data: DemandData,
    { samples, counts }: Consumers,
    population: boolean,
  ) {
    const { arena } = workspace;
    const count = data.tastes.length;
    this.kernels = new MarketKernels(workspace, withOutsideProduct(data), false);
    this.outs = data.markets.map(({ size }) => arena.floats(2 + size + count + triangle(size + 1 + count)));
    this.blocks = data.markets.map(({ size }, market) => {
      let next = 1;
      const part = (length: number, outside: number): Float64Array =>
        this.outs[market].subarray(next, (next += length + outside) - outside);
      return {
        byDelta: part(size, 1),
        byTheta: part(count, 0),
        deltaDelta: part(triangle(size), size + 1),
        deltaTheta: part(size * count, count),
        thetaTheta: part(triangle(count), 0),
      };
    });
    const stored = (columns: readonly Float64Array[]): number =>
      arena.floatsFrom(columns.flatMap((column) => [...column])).byteOffset;
    const distinct = [...new Set(samples.map(({ nodes }) => nodes))];
    const rules = new Map(distinct.map((nodes) => [nodes, storeAgents(arena, nodes)[1]]));
    // `Sample` and `Likelihood` in wasm/kernels/demand/likelihood.ts.
    const records = samples.flatMap(({ choices, demographics, nodes, pairTraits = [] }, market) => [
      choices.length,
      arena.intsFrom(choices).byteOffset,
      stored(demographics),
      stored(pairTraits.map((values) => withZeros(values, choices.length))),
      rules.get(nodes) as number,
      paddedDraws(nodes),
      this.outs[market].byteOffset,
    ]);
    const everyone = population && counts ? counts : [];
    for (const market of everyone) {
      const total = market.reduce((sum, value) => sum + value, 0);
      this.constant += market.reduce((sum, value) => sum + (value > 0 ? value * Math.log(value / total) : 0), 0);
    }
    const [{ demographics, nodes, pairTraits = [] }] = samples;
    const addresses = [
      this.kernels.record.byteOffset,
      arena.intsFrom(records).byteOffset,
      everyone.length > 0 ? stored(everyone) : 0,
    ];
    this.record = arena.intsFrom([...addresses, nodes.traits.length, demographics.length, pairTraits.length, 0]);
  }

  /** Minus the log likelihood. With derivatives it fills the blocks. */
  evaluate(theta: Float64Array, delta: Float64Array, withDerivatives: boolean): number {
    const { kernels, data } = this;
    kernels.theta.set(theta);
    kernels.delta.fill(OFFSET);
    data.markets.forEach(({ first, size }, market) => {
      for (let row = first; row < first + size; row++) kernels.delta[row + market] += delta[row];
    });
    this.record[this.record.length - 1] = Number(withDerivatives);
    this.workspace.pool.run('likelihoodMarket', this.record.byteOffset, data.markets.length);
    return this.outs.reduce((sum, out) => sum + out[0], this.constant);
  }
}
