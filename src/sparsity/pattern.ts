/** Where the entries of a sparse matrix stand, as zero-based triplets. Entries at the same place add up. */
export interface Pattern {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** In a partition, the block of a row that may touch every other block. */
export const BORDER = -1;
