import { InputError } from '../base/errors.js';
import type { Arena } from '../runtime/arena.js';
import { CHUNK, type LdlKernels } from './kernels.js';
import type { Inertia, Ldl, ValueStream } from './ldl.js';
import type { Layout } from './symbolic.js';

/**
 * The fractions of its column's entries that a pivot must reach, from loosest to strictest. Choosing among a front's
 * candidates is free, so that test is strict. Failing the others delays the pivot, and the border is the worst place
 * for it: every block's delays would meet there in one dense front.
 */
const THRESHOLDS = [
  { candidate: 0.1, waiting: 1e-3, border: 1e-8 },
  { candidate: 0.3, waiting: 1e-2, border: 1e-6 },
  { candidate: 0.45, waiting: 0.1, border: 1e-4 },
];
const LOOSEST_THRESHOLD = 1e-14;
/** Delays may double the storage, and add this many doubles, before pivoting gives way instead. */
const FREE_GROWTH = 500_000;
const MOST_REFINEMENTS = 10;
const FACTORED = 0;
const FACTOR_FULL = 1;
const SPARE_DOUBLES = 4096;

/** The numeric phase: it owns the arena, and drives the kernels of wasm/kernels/ldl. */
export class Multifrontal implements Ldl {
  private readonly kernels: LdlKernels;
  private readonly chunk: Float64Array;
  private readonly scales: Float64Array;
  private readonly right: Float64Array;
  private readonly solution: Float64Array;
  private readonly residual: Float64Array;
  private readonly trial: Float64Array;
  private readonly work: Float64Array;
  /** D⁻¹ and the kernels' running totals, which start each factorisation at zero. */
  private readonly pivots: Float64Array;
  private readonly signCounts: Int32Array;
  private readonly indexOfRow: Int32Array;
  /** All that is allocated past this mark is made again when delayed pivots need more room. */
  private readonly storageMark: number;
  /** The factor, which begins `headroom` before the stored matrix and overwrites it. */
  private storage: Float64Array;
  private stack: Float64Array;
  private headroom: number;
  /** A second stored matrix, made only for refinement. */
  private original?: Float64Array;
  private originalIsCurrent = false;
  private strictness = 0;
  /** The threshold in force, which is lowered when delays would take the storage past `budget`. */
  private waiting = THRESHOLDS[0].waiting;
  private readonly budget: number;
  private state: 'analysed' | 'factored' | 'not finite' | 'released' = 'analysed';

  constructor(
    private readonly arena: Arena,
    private readonly size: number,
    private readonly layout: Layout,
  ) {
    this.kernels = arena.kernels<LdlKernels>();
    this.chunk = arena.floats(CHUNK);
    this.scales = arena.floats(size);
    this.right = arena.floats(size);
    this.solution = arena.floats(size);
    this.residual = arena.floats(size);
    this.trial = arena.floats(size);
    this.work = arena.floats(2 * size);
    this.pivots = arena.floats(3 * size);
    this.signCounts = arena.ints(2);
    this.indexOfRow = arena.ints(size);
    const column = (index: number): number => this.pivots.byteOffset + 8 * size * index;
    this.kernels.ldlUsePivots(column(0), column(1), arena.ints(size).byteOffset, column(2), this.signCounts.byteOffset);
    this.storageMark = arena.mark();
    this.headroom = layout.listSize + Math.min(Math.ceil(layout.matrixSize / 4), 16 * size) + SPARE_DOUBLES;
    this.storage = arena.floats(this.headroom + layout.matrixSize);
    this.stack = arena.floats(2 * layout.stackSize + SPARE_DOUBLES);
    this.budget = 2 * this.storedDoubles + FREE_GROWTH;
  }

  get storedDoubles(): number {
    return this.storage.length + this.stack.length;
  }

  factor(values: Float64Array | ValueStream): Inertia {
    const stream = this.streamOf(values);
    const { kernels, scales, size } = this;
    this.state = 'analysed';
    this.originalIsCurrent = false;
    const { candidate, border } = THRESHOLDS[this.strictness];
    for (;;) {
      const matrix = this.storage.subarray(this.headroom);
      if (!this.assemble(stream, matrix)) {
        this.state = 'not finite';
        return { positive: 0, negative: 0, zero: size };
      }
      kernels.ldlEquilibrate(matrix.byteOffset, scales.byteOffset, this.trial.byteOffset, this.work.byteOffset);
      kernels.ldlUseThresholds(candidate, this.waiting, Math.min(border, this.waiting));
      kernels.clear(this.pivots.byteOffset, this.pivots.length);
      this.signCounts.fill(0);
      const outcome = kernels.ldlFactor(
        this.storage.byteOffset,
        matrix.byteOffset,
        scales.byteOffset,
        this.indexOfRow.byteOffset,
        this.stack.byteOffset,
        this.stack.length,
      );
      if (outcome === FACTORED) break;
      const headroom = this.headroom * (outcome === FACTOR_FULL ? 2 : 1);
      const stackSize = this.stack.length * (outcome === FACTOR_FULL ? 1 : 3);
      const affordable = headroom + this.layout.matrixSize + stackSize <= this.budget;
      if (affordable || this.waiting < 10 * LOOSEST_THRESHOLD) this.reallocate(headroom, stackSize);
      else this.waiting /= 100;
    }
    // Delays that even the loosest threshold could not avoid are no reason to keep it.
    if (this.waiting < 10 * LOOSEST_THRESHOLD) this.waiting = THRESHOLDS[this.strictness].waiting;
    this.state = 'factored';
    const [positive, negative] = this.signCounts;
    return { positive, negative, zero: size - positive - negative };
  }

  solve(b: Float64Array): void {
    if (!this.load(b)) return;
    this.substitute(this.right, this.solution);
    this.unload(b);
  }

  solveRefined(values: Float64Array, b: Float64Array): number {
    const stream = this.streamOf(values);
    if (!this.load(b)) return Infinity;
    const { residual, solution, trial } = this;
    const original = (this.original ??= this.arena.floats(this.layout.matrixSize));
    if (!this.originalIsCurrent) this.assemble(stream, original);
    this.originalIsCurrent = true;
    residual.set(this.right);
    this.substitute(residual, solution);
    let error = this.measureResidual(original, solution);
    for (let step = 0; step < MOST_REFINEMENTS && error > 4 * Number.EPSILON; step++) {
      this.substitute(residual, trial);
      this.kernels.ldlAddTo(trial.byteOffset, solution.byteOffset);
      const before = error;
      const after = this.measureResidual(original, trial);
      if (!(after < before)) break;
      solution.set(trial);
      error = after;
      if (after > before / 2) break;
    }
    this.unload(b);
    return Number.isNaN(error) ? Infinity : error;
  }

  tightenPivoting(): boolean {
    if (this.strictness === THRESHOLDS.length - 1) return false;
    this.strictness++;
    this.waiting = THRESHOLDS[this.strictness].waiting;
    return true;
  }

  release(): void {
    if (this.state !== 'released') this.arena.release();
    this.state = 'released';
  }

  private check(given: number, length: number): void {
    if (this.state === 'released') throw new Error('This factorisation has been released.');
    if (given !== length) throw new InputError(`The factorisation needs ${length} values, not ${given}.`);
  }

  private streamOf(values: Float64Array | ValueStream): ValueStream {
    const { entryCount } = this.layout;
    this.check(typeof values === 'function' ? entryCount : values.length, entryCount);
    return typeof values === 'function' ? values : (add) => add(values);
  }

  /** Sums the values into a stored matrix. False if one is not finite. */
  private assemble(stream: ValueStream, matrix: Float64Array): boolean {
    const { chunk, kernels } = this;
    const { entryCount, slotRuns } = this.layout;
    kernels.clear(matrix.byteOffset, matrix.length);
    let taken = 0;
    let finite = true;
    stream((part) => {
      if (taken + part.length > entryCount) this.check(taken + part.length, entryCount);
      for (let from = 0; from < part.length;) {
        const index = Math.floor(taken / CHUNK);
        const held = taken % CHUNK;
        const count = Math.min(CHUNK - held, part.length - from);
        chunk.set(part.subarray(from, from + count), held);
        from += count;
        taken += count;
        if (held + count < CHUNK && taken < entryCount) return;
        finite &&= kernels.ldlAddEntries(chunk.byteOffset, slotRuns[index], held + count, matrix.byteOffset) !== 0;
      }
    });
    this.check(taken, entryCount);
    return finite;
  }

  private reallocate(headroom: number, stackSize: number): void {
    this.arena.rewind(this.storageMark);
    this.original = undefined;
    const storage = this.arena.floats(headroom + this.layout.matrixSize);
    this.stack = this.arena.floats(stackSize);
    this.storage = storage;
    this.headroom = headroom;
  }

  /** Takes b as the right-hand side. If the matrix was not finite, fills b with NaN and returns false. */
  private load(b: Float64Array): boolean {
    this.check(b.length, this.size);
    if (this.state === 'analysed') throw new Error('Factor the matrix before solving with it.');
    if (this.state === 'not finite') {
      b.fill(NaN);
      return false;
    }
    this.trial.set(b);
    this.kernels.ldlToEliminationOrder(this.trial.byteOffset, this.right.byteOffset);
    return true;
  }

  private unload(b: Float64Array): void {
    this.kernels.ldlFromEliminationOrder(this.solution.byteOffset, this.trial.byteOffset);
    b.set(this.trial);
  }

  /** Solves for x, and spoils b. */
  private substitute(b: Float64Array, x: Float64Array): void {
    this.kernels.ldlSolve(b.byteOffset, x.byteOffset, this.scales.byteOffset, this.work.byteOffset);
  }

  private measureResidual(matrix: Float64Array, x: Float64Array): number {
    const { scales, right, residual, work } = this;
    return this.kernels.ldlResidual(
      matrix.byteOffset,
      scales.byteOffset,
      right.byteOffset,
      x.byteOffset,
      residual.byteOffset,
      work.byteOffset,
    );
  }
}
