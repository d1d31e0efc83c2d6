// Tensor Chebyshev polynomials on a box, continued smoothly beyond it.

/** How far past an edge the curvature takes to fade, as a fraction of the box's half-width. */
const FADE = 0.25;

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Every choice of one point from each line. The last line changes fastest. */
function tensorPoints(lines: readonly (readonly number[])[]): number[][] {
  return lines.reduce<number[][]>((points, line) => points.flatMap((point) => line.map((x) => [...point, x])), [[]]);
}

export class ChebyshevGrid {
  readonly dimensions: number;
  /** Polynomials along each dimension, and in all. */
  readonly width: number;
  readonly size: number;

  constructor(
    readonly order: number,
    readonly box: Box,
  ) {
    this.dimensions = box.lower.length;
    this.width = order + 1;
    this.size = this.width ** this.dimensions;
  }

  /** The roots of the next polynomial, one for each weight. */
  nodes(): number[][] {
    return this.pointsAt(Array.from({ length: this.width }, (_, i) => i + 0.5));
  }

  /** Its extrema between those roots, where interpolation is worst. */
  midpoints(): number[][] {
    return this.pointsAt(Array.from({ length: this.order }, (_, i) => i + 1));
  }

  /**
   * Writes one dimension's polynomials and their slopes at x, from position `at` on. At a distance d past an edge each
   * has the edge's curvature times exp(−d / FADE), so it is twice differentiable, and straight far away.
   */
  line(dimension: number, x: number, values: Float64Array, slopes: Float64Array, at: number): void {
    const half = (this.box.upper[dimension] - this.box.lower[dimension]) / 2;
    const t = (x - this.box.lower[dimension]) / half - 1;
    if (Math.abs(t) <= 1) {
      values[at] = 1;
      values[at + 1] = t;
      slopes[at] = 0;
      slopes[at + 1] = 1 / half;
      for (let i = at + 2; i < at + this.width; i++) {
        values[i] = 2 * t * values[i - 1] - values[i - 2];
        slopes[i] = (2 * values[i - 1]) / half + 2 * t * slopes[i - 1] - slopes[i - 2];
      }
      return;
    }
    const [side, distance] = [Math.sign(t), Math.abs(t) - 1];
    const turned = -FADE * Math.expm1(-distance / FADE);
    for (let i = 0, sign = 1; i < this.width; i++, sign *= side) {
      // T′(1) = i² and T″(1) = i²(i² − 1) / 3.
      const curvature = (i * i * (i * i - 1)) / 3;
      values[at + i] = sign * (1 + i * i * distance + curvature * FADE * (distance - turned));
      slopes[at + i] = (sign * side * (i * i + curvature * turned)) / half;
    }
  }

  /** All the polynomials at a point, in the order of the weights; or their slopes `along` one dimension. */
  basis(point: ArrayLike<number>, along?: number): Float64Array {
    const { width } = this;
    const [out, values, slopes] = [this.size, width, width].map((length) => new Float64Array(length));
    out[0] = 1;
    for (let dimension = 0, length = 1; dimension < this.dimensions; dimension++, length *= width) {
      this.line(dimension, point[dimension], values, slopes, 0);
      const factors = dimension === along ? slopes : values;
      for (let k = length * width - 1; k >= 0; k--) out[k] = out[Math.floor(k / width)] * factors[k % width];
    }
    return out;
  }

  private pointsAt(places: readonly number[]): number[][] {
    const fractions = places.map((place) => (1 - Math.cos((Math.PI * place) / this.width)) / 2);
    const { lower, upper } = this.box;
    return tensorPoints(Array.from(lower, (low, j) => fractions.map((part) => low + part * (upper[j] - low))));
  }
}
