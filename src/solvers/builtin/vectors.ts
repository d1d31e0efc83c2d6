export function scale(target: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] *= factor;
}

/** max |aᵢ·bᵢ|, or NaN if any is. */
export function largestProduct(a: Float64Array, b: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] * b[i]));
  return largest;
}

/** max |aᵢ/bᵢ|, or NaN if any is. */
export function largestRatio(a: Float64Array, b: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] / b[i]));
  return largest;
}

/** Σ (aᵢ/bᵢ)². */
export function sumOfSquaredRatios(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] / b[i]) ** 2;
  return sum;
}
