import { InputError } from '../base/errors.js';
import { type Address, kernelModule } from './kernels.js';

const PAGE_BYTES = 65_536;
const MAXIMUM_PAGES = 65_536;
/** All that 32-bit WebAssembly can address. */
export const ARENA_LIMIT_BYTES = PAGE_BYTES * MAXIMUM_PAGES;
/** The first page holds the kernels' constants. */
const FIRST_FREE_BYTE = PAGE_BYTES;
const CACHE_LINE_BYTES = 64;
const SPARE_ARENAS = 4;
const LARGEST_SPARE_BYTES = 128 * 2 ** 20;

/**
 * A WebAssembly memory with the kernels attached, allocated as a stack. The memory is shared, so growing it never
 * detaches an array. Released arenas are reused, because the garbage collector is slow to reclaim them.
 */
export class Arena {
  private static readonly spares: Arena[] = [];

  /** @internal A user's compiler may not know WebAssembly's types. */
  readonly memory = new WebAssembly.Memory({ initial: 256, maximum: MAXIMUM_PAGES, shared: true });
  private readonly exports = new WebAssembly.Instance(kernelModule(), { env: { memory: this.memory } }).exports;
  private buffer = this.memory.buffer;
  private top = FIRST_FREE_BYTE;
  /** Memory past this byte has never been handed out, and is still zero. */
  private touched = FIRST_FREE_BYTE;

  private constructor() {
    this.kernels<{ prepareExp(): void }>().prepareExp();
  }

  static acquire(): Arena {
    return Arena.spares.pop() ?? new Arena();
  }

  /** The kernels, under the caller's declaration of those that it uses. */
  kernels<Declared>(): Declared {
    return this.exports as Declared;
  }

  /** Zeroed doubles. Pass their `byteOffset` to a kernel. */
  floats(length: number): Float64Array {
    const address = this.allocate(8 * length);
    return new Float64Array(this.buffer, address, length);
  }

  /** Zeroed 32-bit integers. */
  ints(length: number): Int32Array {
    const address = this.allocate(4 * length);
    return new Int32Array(this.buffer, address, length);
  }

  floatsFrom(values: ArrayLike<number>): Float64Array {
    const array = this.floats(values.length);
    array.set(values);
    return array;
  }

  intsFrom(values: ArrayLike<number>): Int32Array {
    const array = this.ints(values.length);
    array.set(values);
    return array;
  }

  mark(): number {
    return this.top;
  }

  /** Frees all that was allocated since `mark()` returned `position`. */
  rewind(position: number): void {
    this.top = position;
  }

  /** Ends the life of every array allocated here. Call it once. */
  release(): void {
    this.top = FIRST_FREE_BYTE;
    if (Arena.spares.length < SPARE_ARENAS && this.touched <= LARGEST_SPARE_BYTES) Arena.spares.push(this);
  }

  private allocate(bytes: number): number {
    const address = this.top;
    const end = address + Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (end >= ARENA_LIMIT_BYTES) {
      const needed = (end / 2 ** 30).toFixed(1);
      throw new InputError(
        `The problem needs at least ${needed} GB, and WebAssembly can address 4 GB. Make it smaller.`,
      );
    }
    const pages = this.buffer.byteLength / PAGE_BYTES;
    const wanted = Math.ceil(end / PAGE_BYTES);
    // Untouched pages cost nothing, so grow in large steps.
    if (wanted > pages) {
      this.memory.grow(Math.min(MAXIMUM_PAGES, Math.max(wanted, 2 * pages)) - pages);
      this.buffer = this.memory.buffer;
    }
    const reused = Math.min(end, this.touched) - address;
    if (reused > 0) this.kernels<{ clear(address: Address, count: number): void }>().clear(address, reused / 8);
    this.touched = Math.max(this.touched, end);
    this.top = end;
    return address;
  }
}
