import { Arena } from './arena.js';
import type { Address } from './kernels.js';
import { Pool } from './pool.js';

/** The dense kernels, declared in wasm/kernels/dense. */
export interface DenseKernels {
  // prettier-ignore
  multiplyAdd(
    c: Address, cRow: number, a: Address, aRow: number, aColumn: number, b: Address, bRow: number,
    height: number, width: number, depth: number, scale: number,
  ): void;
  addMultiple(y: Address, scale: number, x: Address, length: number): void;
  setMultiple(y: Address, scale: number, x: Address, length: number): void;
  dot(a: Address, b: Address, length: number): number;
  exponentiate(out: Address, x: Address, shift: Address, sums: Address, width: number): void;
  unpackHalf(square: Address, packed: Address, size: number): void;
  solveLu(factors: Address, size: number, pivots: Address, b: Address, width: number): void;
  solveLuTransposed(factors: Address, size: number, pivots: Address, b: Address): void;
}

/** The address of an entry of an array in an arena. */
export function addressOf(array: Float64Array, index: number): Address {
  return array.byteOffset + 8 * index;
}

/** Hears of one iteration of an inner loop, in the market of this index. */
export type InnerWatcher = (market: number, iteration: number, residual: number) => void;

/** The memory and the threads of one computation. */
export class Workspace {
  readonly arena = Arena.acquire();
  readonly dense = this.arena.kernels<DenseKernels>();
  readonly pool: Pool;
  innerWatcher: InnerWatcher | undefined;

  constructor(threads: number, scratchDoubles: number) {
    this.pool = new Pool(this.arena, threads, scratchDoubles);
  }

  /** Runs `task` and frees whatever it allocated. */
  temporarily<Result>(task: (arena: Arena) => Result): Result {
    const position = this.arena.mark();
    try {
      return task(this.arena);
    } finally {
      this.arena.rewind(position);
    }
  }

  close(): void {
    this.pool.close();
    if (this.pool.idle) this.arena.release();
  }
}
