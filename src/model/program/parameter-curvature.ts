import { triangle } from '../../base/packed.js';
import { slice, type Slice, type Term, type Variables } from './parts.js';
import type { Program } from './program.js';

/** The runs of a group's entries that are searched, not concentrated out. */
function searchedRuns(group: Variables): Slice<Variables>[] {
  const runs: Slice<Variables>[] = [];
  for (let first = 0, end = 0; first < group.size; first = end + 1) {
    for (end = first; end < group.size && !group.concentrated[end];) end++;
    if (end > first) runs.push(slice(group, first, end - first));
  }
  return runs;
}

/**
 * The Hessian's entries among the searched parameters, to which several terms add. Their rows of Z are the identity, so
 * whatever is added here is added to the reduced Hessian too. Add it before those terms, since it clears the entries.
 */
export class ParameterCurvature implements Term {
  /** In order, they cover the searched parameters. */
  readonly runs: readonly Slice<Variables>[];
  /** For each entry of the packed triangle, its block and its place there. */
  private readonly entries: [Float64Array, number][] = [];

  constructor(program: Program, free: readonly Variables[]) {
    this.runs = free.flatMap(searchedRuns);
    this.runs.forEach((rows, r) => {
      const left = this.runs
        .slice(0, r)
        .map((columns) => ({ width: columns.size, block: program.addHessian('dense', rows, columns) }));
      const own = program.addHessian('lower', rows, rows);
      for (let i = 0; i < rows.size; i++) {
        for (const { block, width } of left) for (let j = 0; j < width; j++) this.entries.push([block, i * width + j]);
        for (let j = 0; j <= i; j++) this.entries.push([own, triangle(i) + j]);
      }
    });
    program.addTerm(this);
  }

  evaluate(): number {
    return 0;
  }

  hessian(): void {
    for (const [block, place] of this.entries) block[place] = 0;
  }

  /** Adds a packed lower triangle over the first parameters. */
  addPacked(values: Float64Array): void {
    for (let k = 0; k < values.length; k++) this.entries[k][0][this.entries[k][1]] += values[k];
  }

  /** Adds a symmetric matrix over all of them. */
  add(matrix: { readonly rows: number; get(row: number, column: number): number }): void {
    const packed = new Float64Array(triangle(matrix.rows));
    for (let i = 0; i < matrix.rows; i++) for (let j = 0; j <= i; j++) packed[triangle(i) + j] = matrix.get(i, j);
    this.addPacked(packed);
  }
}
