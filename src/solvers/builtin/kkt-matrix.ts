import type { Pattern } from '../../sparsity/pattern.js';
import type { StandardForm } from './standard-form.js';

/** out += A·v for triplets A. */
function addProduct(
  rows: Int32Array,
  columns: Int32Array,
  values: Float64Array,
  v: Float64Array,
  out: Float64Array,
): void {
  for (let k = 0; k < values.length; k++) out[rows[k]] += values[k] * v[columns[k]];
}

/** out −= (A + A′)·v for triplets A whose rows start at `offset`, counting the diagonal once. */
function subtractSymmetric(
  { rows, columns }: Pattern,
  offset: number,
  values: Float64Array,
  v: Float64Array,
  out: Float64Array,
): void {
  for (let k = 0; k < values.length; k++) {
    const row = rows[k] + offset;
    const column = columns[k];
    out[row] -= values[k] * v[column];
    if (row !== column) out[column] -= values[k] * v[row];
  }
}

/** The entries whose column, or whose row if that is a variable too, belongs to a fixed variable. */
function entriesOfFixed(form: StandardForm, { rows, columns }: Pattern, rowsToo: boolean): number[] {
  const entries: number[] = [];
  if (form.fixed.length === 0) return entries;
  const isFixed = new Uint8Array(form.size);
  for (const j of form.fixed) isFixed[j] = 1;
  for (let k = 0; k < rows.length; k++) if (isFixed[columns[k]] || (rowsToo && isFixed[rows[k]])) entries.push(k);
  return entries;
}

/**
 * [H + D, J′; J, −E] as one array of triplets, into which the callbacks write directly. Its rows are the variables,
 * the slacks and the constraints. A fixed variable keeps its row, with only the diagonal entry in it.
 */
export class KktMatrix {
  readonly size: number;
  readonly values: Float64Array;
  readonly hessian: Float64Array;
  readonly jacobian: Float64Array;
  /** D, then −E. */
  readonly diagonal: Float64Array;
  private readonly slacks: Float64Array;
  private readonly slackPattern: Pattern;
  private readonly fixedInHessian: number[];
  private readonly fixedInJacobian: number[];

  constructor(
    readonly form: StandardForm,
    private readonly hessianPattern: Pattern,
  ) {
    const { nlp, inequalities } = form;
    this.size = form.size + nlp.constraintCount;
    const jacobianStart = hessianPattern.rows.length;
    const slackStart = jacobianStart + nlp.jacobianPattern.rows.length;
    const diagonalStart = slackStart + inequalities.length;
    this.values = new Float64Array(diagonalStart + this.size);
    this.hessian = this.values.subarray(0, jacobianStart);
    this.jacobian = this.values.subarray(jacobianStart, slackStart);
    this.slacks = this.values.subarray(slackStart, diagonalStart).fill(-1);
    this.diagonal = this.values.subarray(diagonalStart);
    this.slackPattern = { rows: inequalities, columns: inequalities.map((_, k) => nlp.variableCount + k) };
    this.fixedInHessian = entriesOfFixed(form, hessianPattern, true);
    this.fixedInJacobian = entriesOfFixed(form, nlp.jacobianPattern, false);
  }

  /** Lends out the whole pattern. It borrows the memory of the values, so call this before filling them. */
  withPattern<T>(use: (pattern: Pattern) => T): T {
    const { buffer, length } = this.values;
    const rows = new Int32Array(buffer, 0, length);
    const columns = new Int32Array(buffer, 4 * length, length);
    const offset = this.form.size;
    rows.set(this.hessianPattern.rows);
    columns.set(this.hessianPattern.columns);
    let next = this.hessian.length;
    for (const part of [this.form.nlp.jacobianPattern, this.slackPattern]) {
      const partRows = part.rows;
      columns.set(part.columns, next);
      for (let k = 0; k < partRows.length; k++) rows[next++] = partRows[k] + offset;
    }
    for (let i = 0; i < this.size; i++) rows[next + i] = columns[next + i] = i;
    const result = use({ rows, columns });
    this.values.fill(0);
    this.slacks.fill(-1);
    return result;
  }

  /** The program's partition over these rows. A slack joins its constraint. */
  blocks(): Int32Array | undefined {
    const { nlp, inequalities, size } = this.form;
    if (!nlp.partition) return undefined;
    const { variables, constraints } = nlp.partition;
    const blocks = new Int32Array(this.size);
    blocks.set(variables);
    inequalities.forEach((i, k) => (blocks[variables.length + k] = constraints[i]));
    blocks.set(constraints, size);
    return blocks;
  }

  fillJacobian(x: Float64Array): void {
    if (this.form.nlp.constraintCount > 0) this.form.nlp.jacobian(x, this.jacobian);
    for (const k of this.fixedInJacobian) this.jacobian[k] = 0;
  }

  fillHessian(x: Float64Array, objectiveFactor: number, multipliers: Float64Array): void {
    this.form.nlp.hessian?.(x, objectiveFactor, multipliers, this.hessian);
    for (const k of this.fixedInHessian) this.hessian[k] = 0;
  }

  /** out += J′λ. */
  addJacobianTransposed(multipliers: Float64Array, out: Float64Array): void {
    const { rows, columns } = this.form.nlp.jacobianPattern;
    addProduct(columns, rows, this.jacobian, multipliers, out);
    addProduct(this.slackPattern.columns, this.slackPattern.rows, this.slacks, multipliers, out);
  }

  /** out −= K·v. */
  subtractProduct(v: Float64Array, out: Float64Array): void {
    const { diagonal, form } = this;
    subtractSymmetric(this.hessianPattern, 0, this.hessian, v, out);
    subtractSymmetric(form.nlp.jacobianPattern, form.size, this.jacobian, v, out);
    subtractSymmetric(this.slackPattern, form.size, this.slacks, v, out);
    for (let i = 0; i < diagonal.length; i++) out[i] -= diagonal[i] * v[i];
  }
}
