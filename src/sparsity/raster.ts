// Reduces a pattern to a grid whose size does not depend on the number of entries.
import type { SparseMatrix } from './triplets.js';

/** In pixels: the length that the bands share in proportion, the least that any gets, and the least for a cell. */
const SHARED_LENGTH = 600;
const LEAST_BAND = 22;
const LEAST_CELL = 2;

/** Consecutive rows or columns under one name. */
export interface Band {
  readonly name: string;
  readonly size: number;
}

export interface PlacedBand extends Band {
  readonly start: number;
  readonly length: number;
}

export interface Axis {
  readonly bands: readonly PlacedBand[];
  /** Cell c covers the pixels from edges[c] to edges[c + 1]. No cell straddles two bands. */
  readonly edges: readonly number[];
  /** Each row's or column's cell. */
  readonly cellOf: Int32Array;
  readonly length: number;
}

/** Lays the bands end to end, and widens those too thin to see or to label. */
export function layAxis(bands: readonly Band[]): Axis {
  const total = bands.reduce((sum, band) => sum + band.size, 0);
  const cellOf = new Int32Array(total);
  const placed: PlacedBand[] = [];
  const edges = [0];
  let [start, index] = [0, 0];
  for (const { name, size } of bands.filter((band) => band.size > 0)) {
    const length = Math.max(LEAST_BAND, LEAST_CELL * Math.round((SHARED_LENGTH * size) / total / LEAST_CELL));
    const cells = Math.min(size, length / LEAST_CELL);
    for (let i = 0; i < size; i++) cellOf[index++] = edges.length - 1 + Math.floor((i * cells) / size);
    for (let cell = 1; cell <= cells; cell++) edges.push(start + Math.round((cell * length) / cells));
    placed.push({ name, size, start, length });
    start += length;
  }
  return { bands: placed, edges, cellOf, length: start };
}

/** For each row of cells, 1 where a cell holds an entry. Both triangles of a symmetric matrix are marked. */
export function rasterise({ rows, columns, symmetric }: SparseMatrix, down: Axis, across: Axis): Uint8Array[] {
  const cells = Array.from({ length: down.edges.length - 1 }, () => new Uint8Array(across.edges.length - 1));
  for (let k = 0; k < rows.length; k++) {
    cells[down.cellOf[rows[k]]][across.cellOf[columns[k]]] = 1;
    if (symmetric) cells[down.cellOf[columns[k]]][across.cellOf[rows[k]]] = 1;
  }
  return cells;
}
