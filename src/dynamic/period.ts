// One market in one period. Type k has the log odds z_k among those who remain, and buys j with probability P_kj, from
// the utilities net of the value of waiting. With ℓ_kj = z_k + log P_kj, and j = 0 for waiting, the outputs are
//   log(s_j / s_0) = log Σ_k exp ℓ_kj − log Σ_k exp ℓ_k0        and the next period's        z_k = ℓ_k0 − ℓ_K0.

/** Inverts a small matrix in place, and returns its determinant. A has positive leading minors, so no pivoting. */
function invert(matrix: Float64Array, size: number): number {
  let determinant = 1;
  for (let k = 0; k < size; k++) {
    const pivot = matrix[k * size + k];
    determinant *= pivot;
    matrix[k * size + k] = 1;
    for (let j = 0; j < size; j++) matrix[k * size + j] /= pivot;
    for (let i = 0; i < size; i++) {
      if (i === k) continue;
      const factor = matrix[i * size + k];
      matrix[i * size + k] = 0;
      for (let j = 0; j < size; j++) matrix[i * size + j] -= factor * matrix[k * size + j];
    }
  }
  return determinant;
}

/** Turns `count` logs, `stride` apart, into shares that sum to 1, and returns the log of their total. */
function softmax(logs: Float64Array, shares: Float64Array, first: number, count: number, stride: number): number {
  const end = first + count * stride;
  let top = -Infinity;
  let total = 0;
  for (let at = first; at < end; at += stride) top = Math.max(top, logs[at]);
  for (let at = first; at < end; at += stride) total += shares[at] = Math.exp(logs[at] - top);
  for (let at = first; at < end; at += stride) shares[at] /= total;
  return top + Math.log(total);
}

export class Period {
  /** The inputs: utilities by type and product, and log odds by type, of which the last stays 0. */
  readonly utilities: Float64Array;
  readonly logOdds: Float64Array;
  /** The products' log odds against waiting, and then the next period's z. */
  readonly outputs: Float64Array;
  /** log det A and A⁻¹, where A = ∂ log(s / s_0) / ∂ξ. With one type A = I. */
  logDeterminant = 0;
  readonly inverse: Float64Array;
  /** What `pullBack` gives. */
  readonly byUtility: Float64Array;
  readonly byLogOdds: Float64Array;
  /** By type and choice: ℓ, P, each type's part y of those who make the choice, and derivatives in ℓ. */
  private readonly logs: Float64Array;
  private readonly probabilities: Float64Array;
  private readonly parts: Float64Array;
  private readonly byLog: Float64Array;

  constructor(
    readonly products: number,
    readonly types: number,
  ) {
    const table = (columns: number): Float64Array => new Float64Array(types * columns);
    [this.utilities, this.byUtility, this.logOdds, this.byLogOdds] = [products, products, 1, 1].map(table);
    [this.logs, this.probabilities, this.parts, this.byLog] = Array.from({ length: 4 }, () => table(products + 1));
    this.outputs = new Float64Array(products + types - 1);
    this.inverse = new Float64Array(products * products).map((_, at) => Number(at % (products + 1) === 0));
  }

  evaluate(): void {
    const { products, types, logs, probabilities, parts, outputs, inverse } = this;
    if (types === 1) {
      for (let j = 0; j < products; j++) outputs[j] = this.utilities[j];
      return;
    }
    const choices = products + 1;
    for (let k = 0; k < types; k++) {
      logs[k * choices] = 0;
      for (let j = 0; j < products; j++) logs[k * choices + j + 1] = this.utilities[k * products + j];
      const shift = this.logOdds[k] - softmax(logs, probabilities, k * choices, choices, 1);
      for (let j = 0; j < choices; j++) logs[k * choices + j] += shift;
    }
    const waiting = softmax(logs, parts, 0, types, choices);
    for (let j = 0; j < products; j++) outputs[j] = softmax(logs, parts, j + 1, types, choices) - waiting;
    for (let k = 0; k < types - 1; k++) outputs[products + k] = logs[k * choices] - logs[(types - 1) * choices];

    // A_jl = 1[j = l] + Σ_k (y_k0 − y_kj) P_kl
    for (let j = 0; j < products; j++) {
      for (let l = 0; l < products; l++) {
        let entry = j === l ? 1 : 0;
        for (let row = 0; row < parts.length; row += choices)
          entry += (parts[row] - parts[row + j + 1]) * probabilities[row + l + 1];
        inverse[j * products + l] = entry;
      }
    }
    this.logDeterminant = Math.log(invert(inverse, products));
  }

  /** After `evaluate`: the gradient in the inputs of weights′·outputs + determinantWeight·logDeterminant. */
  pullBack(weights: Float64Array, determinantWeight: number): void {
    const { products, types, probabilities, parts, byLog, byUtility } = this;
    if (types === 1) {
      for (let j = 0; j < products; j++) byUtility[j] = weights[j];
      return;
    }
    const choices = products + 1;
    byLog.fill(0);
    byUtility.fill(0);
    if (determinantWeight !== 0) this.pullBackDeterminant(determinantWeight);
    for (let k = 0; k < types - 1; k++) {
      byLog[k * choices] += weights[products + k];
      byLog[(types - 1) * choices] -= weights[products + k];
    }
    for (let k = 0, row = 0; k < types; k++, row += choices) {
      let byOdds = byLog[row];
      let byTotal = 0;
      for (let j = 0; j < products; j++) {
        const own = byLog[row + j + 1] + weights[j] * parts[row + j + 1];
        byOdds += own - weights[j] * parts[row];
        byTotal += byUtility[k * products + j];
        byUtility[k * products + j] += own;
      }
      this.byLogOdds[k] = byOdds;
      for (let j = 0; j < products; j++) byUtility[k * products + j] -= (byOdds + byTotal) * probabilities[row + j + 1];
    }
  }

  /** d log det A = tr(A⁻¹ dA). What passes through y goes to `byLog`, and what through log P to `byUtility`. */
  private pullBackDeterminant(weight: number): void {
    const { products, types, probabilities, parts, inverse, byLog, byUtility } = this;
    const choices = products + 1;
    for (let k = 0, row = 0; k < types; k++, row += choices) {
      for (let j = 0; j < products; j++) {
        for (let l = 0; l < products; l++) {
          const entry = weight * inverse[l * products + j] * probabilities[row + l + 1];
          byLog[row] += entry * parts[row];
          byLog[row + j + 1] -= entry * parts[row + j + 1];
          byUtility[k * products + l] += entry * (parts[row] - parts[row + j + 1]);
        }
      }
    }
    for (let j = 0; j < choices; j++) {
      let total = 0;
      for (let at = j; at < parts.length; at += choices) total += byLog[at];
      for (let at = j; at < parts.length; at += choices) byLog[at] -= total * parts[at];
    }
  }
}
