import { CholeskyDecomposition, EigenvalueDecomposition, Matrix, LuDecomposition, QrDecomposition } from 'ml-matrix';

/** Columns of unit length whose QR has a smaller diagonal entry count as dependent. */
const RANK_TOLERANCE = 1e-11;

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target += multiple × values. A longer target keeps the rest of its entries. */
export function addMultiple(target: Float64Array, multiple: number, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) target[i] += multiple * values[i];
}

export function rootMeanSquare(values: Float64Array): number {
  return Math.sqrt(dot(values, values) / values.length);
}

/** NaN if any entry is. */
export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

export function apply(matrix: Matrix, vector: ArrayLike<number>): Float64Array {
  const result = new Float64Array(matrix.rows);
  for (let i = 0; i < matrix.rows; i++)
    for (let j = 0; j < matrix.columns; j++) result[i] += matrix.get(i, j) * vector[j];
  return result;
}

/** (A′A)⁻¹A′B, or undefined if A's columns are dependent. */
export function leastSquares(a: Matrix, b: Matrix): Matrix | undefined {
  if (a.columns === 0) return new Matrix(0, b.columns);
  if (a.rows < a.columns) return undefined;
  const lengths = Array.from({ length: a.columns }, (_, j) => Math.hypot(...a.getColumn(j)));
  const qr = new QrDecomposition(a.clone().divRowVector(lengths));
  if (!qr.upperTriangularMatrix.diag().every((entry) => Math.abs(entry) > RANK_TOLERANCE)) return undefined;
  return qr.solve(b).divColumnVector(lengths);
}

export function symmetrised(matrix: Matrix): Matrix {
  return Matrix.add(matrix, matrix.transpose()).mul(0.5);
}

/** R with R′R = S⁻¹, or undefined unless S is safely positive definite. */
export function inverseRoot(s: Matrix): Matrix | undefined {
  const cholesky = new CholeskyDecomposition(symmetrised(s));
  const lower = cholesky.lowerTriangularMatrix;
  if (!lower.diag().every((entry, i) => entry * entry > 1e-13 * s.get(i, i))) return undefined;
  return cholesky.solve(lower).transpose();
}

/** Eigenvalues in ascending order, with the eigenvectors as columns. All are NaN if the matrix is too large to square. */
export function symmetricEigen(matrix: Matrix): { values: number[]; vectors: Matrix } {
  if (matrix.rows === 0) return { values: [], vectors: matrix };
  // The decomposition throws a TypeError once it meets a NaN, whether given or made by an overflow.
  if (!Number.isFinite(matrix.norm())) return { values: matrix.diag().fill(NaN), vectors: matrix.clone().fill(NaN) };
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return { values: realEigenvalues, vectors: eigenvectorMatrix };
}

/** The Hessian in the `kept` variables when the `eliminated` ones are at their best. NaN if they have no best. */
export function schurComplement(hessian: Matrix, kept: number[], eliminated: number[]): Matrix {
  if (kept.length === 0) return new Matrix(0, 0);
  const own = hessian.selection(kept, kept);
  if (eliminated.length === 0) return own;
  const cross = hessian.selection(eliminated, kept);
  const inner = new LuDecomposition(hessian.selection(eliminated, eliminated));
  return inner.isSingular() ? own.fill(NaN) : own.sub(cross.transpose().mmul(inner.solve(cross)));
}

export function isFiniteMatrix(matrix: Matrix): boolean {
  return Number.isFinite(matrix.sum());
}
