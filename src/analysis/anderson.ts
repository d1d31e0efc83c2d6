const DEPTH = 4;
/** A difference that keeps less of its squared length than this adds nothing to the newer ones. */
const DEPENDENT = 1e-10;

/** Anderson's acceleration of x ← x + move(x), for one market. */
export class Anderson {
  /** The last few differences in the move and in the point reached, as a ring; then the last of each. */
  private readonly moves: Float64Array;
  private readonly points: Float64Array;
  /** The differences made orthogonal in the moves. */
  private readonly basis: Float64Array;
  private readonly images: Float64Array;
  private readonly lengths = new Float64Array(DEPTH);
  private seen = 0;

  constructor(private readonly size: number) {
    [this.moves, this.points, this.basis, this.images] = [0, 1, 2, 3].map(() => new Float64Array((DEPTH + 1) * size));
  }

  forget(): void {
    this.seen = 0;
  }

  /** Entries from `first` hold the point that the plain iteration reached, and its move. Improves the point. */
  improve(reached: Float64Array, move: Float64Array, first: number): void {
    const { size, moves, points, basis, images, lengths } = this;
    const [slot, last] = [((this.seen + DEPTH - 1) % DEPTH) * size, DEPTH * size];
    for (let j = 0; j < size; j++) {
      moves[slot + j] = move[first + j] - moves[last + j];
      points[slot + j] = reached[first + j] - points[last + j];
      moves[last + j] = move[first + j];
      points[last + j] = reached[first + j];
    }
    const depth = Math.min(this.seen++, DEPTH);
    for (let k = 0; k < depth; k++) {
      const from = ((this.seen - 2 - k) % DEPTH) * size;
      const own = k * size;
      for (let j = 0; j < size; j++) {
        basis[own + j] = moves[from + j];
        images[own + j] = points[from + j];
      }
      const whole = this.dot(basis, own, own);
      for (let newer = 0; newer < k; newer++) {
        const part = this.dot(basis, own, newer * size) / lengths[newer];
        for (let j = 0; j < size; j++) {
          basis[own + j] -= part * basis[newer * size + j];
          images[own + j] -= part * images[newer * size + j];
        }
      }
      lengths[k] = this.dot(basis, own, own);
      if (!(lengths[k] > DEPENDENT * whole)) return;
      const weight = this.dot(move, first, own) / lengths[k];
      for (let j = 0; j < size; j++) reached[first + j] -= weight * images[own + j];
    }
  }

  /** Of a stretch of `values` with one of the basis. */
  private dot(values: Float64Array, from: number, inBasis: number): number {
    let sum = 0;
    for (let j = 0; j < this.size; j++) sum += values[from + j] * this.basis[inBasis + j];
    return sum;
  }
}
