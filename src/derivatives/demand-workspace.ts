import { triangle } from '../base/packed.js';
import { coreCount } from '../runtime/threads.node.js';
import { Workspace } from '../runtime/workspace.js';
import { type DemandData, thetaSize } from './demand-data.js';

/** As in wasm/kernels/dense/tile.ts. */
export const TILE_DRAWS = 168;
/** A thread pays for its start only with this many products × draws to itself. */
const CELLS_PER_THREAD = 100_000;

/** The most J × J matrices and tiles that a kernel holds at once. Pages that are never touched cost nothing. */
const SQUARES = 3;
const TILES = 22;

/** An upper bound on what the kernels take from one thread's scratch stack. */
function scratchDoubles(data: DemandData): number {
  const terms = data.random.columns.length;
  const tastes = thetaSize(data);
  const extraRows = 3 * terms + triangle(terms) + 4 * tastes + 4 * (data.nests?.rhoOfNest.length ?? 0) + 64;
  let largest = 0;
  for (const { size, agents } of data.markets) {
    const probabilities = (size + 1) * (agents.weights.length + TILE_DRAWS + 4);
    largest = Math.max(
      largest,
      probabilities + (size + extraRows) * (SQUARES * (size + extraRows) + TILES * TILE_DRAWS),
    );
  }
  return largest;
}

/** A workspace for these markets, with at most `threads` threads (by default, all cores). */
export function demandWorkspace(data: DemandData, threads = coreCount()): Workspace {
  const cells = data.markets.reduce((sum, market) => sum + market.size * market.agents.weights.length, 0);
  const useful = Math.min(threads, data.markets.length, Math.floor(cells / CELLS_PER_THREAD));
  return new Workspace(Math.max(1, useful), scratchDoubles(data));
}
