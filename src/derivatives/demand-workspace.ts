import { triangle } from '../base/packed.js';
import { coreCount } from '#threads';
import { Workspace } from '../runtime/workspace.js';
import { type DemandData, thetaSize } from './demand-data.js';
import type { Consumers } from './likelihood-kernels.js';

/** As in wasm/kernels/dense/tile.ts. */
export const TILE_DRAWS = 168;
/** A thread pays for its start only with this many products × draws to itself. */
const CELLS_PER_THREAD = 100_000;

/** The most J × J matrices and tiles that a kernel holds at once. Pages that are never touched cost nothing. */
const SQUARES = 3;
const TILES = 22;

type Workload = DemandData & { readonly consumers?: Consumers };

/** An upper bound on what the kernels take from one thread's scratch stack. */
function scratchDoubles(data: Workload): number {
  const terms = data.random.columns.length;
  const tastes = thetaSize(data);
  const extraRows = 3 * terms + triangle(terms) + 4 * tastes + 4 * (data.nests?.rhoOfNest.length ?? 0) + 64;
  let largest = 0;
  for (const [market, { size, agents }] of data.markets.entries()) {
    const nodes = (data.consumers?.samples[market].nodes.weights.length ?? 0) + 4;
    const consumer = nodes * (agents.traits.length + (size + 1) * (agents.pairTraits?.length ?? 0));
    const probabilities = consumer + (size + 2) * (Math.max(agents.weights.length, nodes) + TILE_DRAWS + 4);
    largest = Math.max(
      largest,
      probabilities + (size + extraRows) * (SQUARES * (size + extraRows) + TILES * TILE_DRAWS),
    );
  }
  return largest;
}

/** A workspace for these markets, with at most `threads` threads (by default, all cores). */
export function demandWorkspace(data: Workload, threads = coreCount()): Workspace {
  const { consumers } = data;
  const sampled = (market: number): number =>
    consumers ? consumers.samples[market].choices.length * consumers.samples[market].nodes.weights.length : 0;
  const cells = data.markets.reduce(
    (sum, { size, agents }, market) => sum + size * (agents.weights.length + sampled(market)),
    0,
  );
  const useful = Math.min(threads, data.markets.length, Math.floor(cells / CELLS_PER_THREAD));
  return new Workspace(Math.max(1, useful), scratchDoubles(data));
}
