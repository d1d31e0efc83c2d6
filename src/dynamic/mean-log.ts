/** A running product is logged once it is this far from 1, well before it could underflow. */
const FARTHEST = 1e100;

/** Σ w·log x, for a product rule's weights. They take few values, and the x of one weight can share a logarithm. */
export class MeanLog {
  private readonly levels: Float64Array;
  private readonly levelOf: Int32Array;
  private readonly products: Float64Array;

  constructor(weights: Float64Array) {
    const places = new Map([...new Set(weights)].map((weight, level) => [weight, level]));
    this.levels = Float64Array.from(places.keys());
    this.levelOf = Int32Array.from(weights, (weight) => places.get(weight) ?? 0);
    this.products = new Float64Array(places.size);
  }

  of(values: Float64Array): number {
    const { levels, levelOf } = this;
    const products = this.products.fill(1);
    let sum = 0;
    for (let point = 0; point < values.length; point++) {
      const level = levelOf[point];
      const product = (products[level] *= values[point]);
      if (product < FARTHEST && product > 1 / FARTHEST) continue;
      sum += levels[level] * Math.log(product);
      products[level] = 1;
    }
    for (let level = 0; level < levels.length; level++) sum += levels[level] * Math.log(products[level]);
    return sum;
  }
}
