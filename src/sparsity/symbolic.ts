import { InputError } from '../base/errors.js';
import type { Arena } from '../runtime/arena.js';
import type { Address } from '../runtime/kernels.js';
import { CHUNK, type LdlKernels } from './kernels.js';
import { BORDER, type Pattern } from './pattern.js';
import { sparseTree } from './sparse-tree.js';
import { denseBlockTree, frontEntries, type AssemblyTree } from './tree.js';

/** What the numeric phase needs beside the tree. Sizes count doubles, and assume that no pivot is delayed. */
export interface Layout {
  readonly entryCount: number;
  /** For each chunk of the pattern, where its entries go in the stored matrix: the pivot columns of every front. */
  readonly slotRuns: readonly Address[];
  readonly matrixSize: number;
  /** What the factor needs beyond the stored matrix, for its lists of rows. */
  readonly listSize: number;
  readonly stackSize: number;
}

/** Checks the pattern, plans its factorisation and hands the tree to the arena's kernels. */
export function planFactorisation(arena: Arena, size: number, pattern: Pattern, blocks?: Int32Array): Layout {
  checkShapes(size, pattern, blocks);
  // A matrix without a partition is one block, which may well be dense.
  const partition = blocks ?? new Int32Array(size);
  const touches = survey(arena, pattern, partition);
  const tree = denseBlockTree(partition, touches, pattern.rows.length) ?? sparseTree(size, pattern, blocks);
  const { offsets, ...sizes } = measure(tree);
  const fronts = tree.childCount.length;
  const store = (array: Int32Array): number => arena.intsFrom(array).byteOffset;
  arena
    .kernels<LdlKernels>()
    .ldlUseTree(
      size,
      fronts,
      tree.pivotStart[fronts - 1],
      store(tree.place),
      store(tree.pivotStart),
      store(tree.boundaryStart),
      store(tree.boundary),
      store(tree.childCount),
      store(offsets),
    );
  return { entryCount: pattern.rows.length, slotRuns: locate(arena, pattern, tree), ...sizes };
}

function checkShapes(size: number, { rows, columns }: Pattern, blocks?: Int32Array): void {
  if (!Number.isInteger(size) || size < 0) throw new InputError(`A matrix cannot have ${size} rows.`);
  if (rows.length !== columns.length) {
    throw new InputError(`The pattern has ${rows.length} row indices but ${columns.length} column indices.`);
  }
  if (!blocks) return;
  if (blocks.length !== size)
    throw new InputError(`The partition covers ${blocks.length} rows, but the matrix has ${size}.`);
  const row = blocks.findIndex((block) => block < BORDER);
  if (row >= 0) {
    throw new InputError(
      `The partition puts row ${row} in block ${blocks[row]}. Count blocks from 0, and use ${BORDER} for the border.`,
    );
  }
}

/** Shows the kernels the pattern, a chunk at a time. */
function forEachChunk(
  arena: Arena,
  pattern: Pattern,
  visit: (rows: number, columns: number, count: number, first: number) => void,
): void {
  const rows = arena.ints(CHUNK);
  const columns = arena.ints(CHUNK);
  for (let first = 0; first < pattern.rows.length; first += CHUNK) {
    rows.set(pattern.rows.subarray(first, first + CHUNK));
    columns.set(pattern.columns.subarray(first, first + CHUNK));
    visit(rows.byteOffset, columns.byteOffset, Math.min(CHUNK, pattern.rows.length - first), first);
  }
}

/** Checks every entry, and flags the border rows that touch a block. */
function survey(arena: Arena, pattern: Pattern, blocks: Int32Array): Int32Array {
  const mark = arena.mark();
  const partition = arena.intsFrom(blocks).byteOffset;
  const touches = arena.ints(blocks.length);
  forEachChunk(arena, pattern, (rows, columns, count, first) => {
    const bad = arena
      .kernels<LdlKernels>()
      .ldlSurvey(rows, columns, count, blocks.length, partition, touches.byteOffset);
    if (bad >= 0) throw badEntry(first + bad, pattern, blocks);
  });
  const flags = touches.slice();
  arena.rewind(mark);
  return flags;
}

function badEntry(entry: number, pattern: Pattern, blocks: Int32Array): InputError {
  const row = pattern.rows[entry];
  const column = pattern.columns[entry];
  const where = `Entry ${entry} of the pattern, at row ${row} and column ${column},`;
  if (Math.min(row, column) < 0 || Math.max(row, column) >= blocks.length) {
    return new InputError(`${where} is out of range. Indices run from 0 to ${blocks.length - 1}.`);
  }
  return new InputError(
    `${where} joins blocks ${blocks[row]} and ${blocks[column]} of the partition. Put one of the two in the border.`,
  );
}

function measure({
  pivotStart,
  boundaryStart,
  childCount,
}: AssemblyTree): Omit<Layout, 'entryCount' | 'slotRuns'> & { offsets: Int32Array } {
  const offsets = new Int32Array(pivotStart.length);
  const stackHeights = new Float64Array(pivotStart.length);
  let depth = 0;
  let matrixSize = 0;
  let listSize = 0;
  let stackSize = 0;
  for (let front = 0; front < childCount.length; front++) {
    const pivots = pivotStart[front + 1] - pivotStart[front];
    const boundary = boundaryStart[front + 1] - boundaryStart[front];
    matrixSize += frontEntries(pivots, boundary);
    offsets[front + 1] = matrixSize;
    listSize += ((pivots + boundary) >> 1) + 3;
    // Beside its triangle a front needs panels of up to about a hundred columns.
    stackSize = Math.max(stackSize, stackHeights[depth] + frontEntries(pivots + boundary, 100));
    depth -= childCount[front];
    stackHeights[depth + 1] = stackHeights[depth] + frontEntries(boundary, 1) + 3;
    depth++;
  }
  return { offsets, matrixSize, listSize, stackSize };
}

function locate(arena: Arena, pattern: Pattern, { place, pivotStart }: AssemblyTree): Address[] {
  const fronts = arena.ints(place.length);
  for (let front = 0; front + 1 < pivotStart.length; front++)
    fronts.fill(front, pivotStart[front], pivotStart[front + 1]);
  // A run takes four numbers, and all but the last hold at least three entries.
  const runs = arena.ints(4 * Math.ceil(CHUNK / 3));
  const slotRuns: Address[] = [];
  forEachChunk(arena, pattern, (rows, columns, count) => {
    const length = arena.kernels<LdlKernels>().ldlLocate(rows, columns, count, fronts.byteOffset, runs.byteOffset);
    slotRuns.push(arena.intsFrom(runs.subarray(0, length)).byteOffset);
  });
  return slotRuns;
}
