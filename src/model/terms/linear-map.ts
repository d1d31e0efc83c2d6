import { dot } from '../../base/linear-algebra.js';
import { slice, type Term, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

/** Variables defined as rows · input. With `penalised`, half their squared length is part of the objective. */
export class LinearMap implements Term {
  readonly output: Variables;
  private readonly residuals: Float64Array;
  private readonly curvature: Float64Array | undefined;

  constructor(
    program: Program,
    declaration: { readonly name: string; readonly label: (index: number) => string; readonly penalised?: boolean },
    readonly rows: readonly Float64Array[],
    private readonly input: Variables,
  ) {
    this.output = program.addVariables({ name: declaration.name, label: declaration.label, size: rows.length });
    const definitions = program.addConstraints(declaration.name, this.output);
    const byInput = program.addJacobian('dense', slice(definitions), slice(input));
    rows.forEach((row, index) =>
      byInput.set(
        row.map((value) => -value),
        index * input.size,
      ),
    );
    program.addJacobian('diagonal', slice(definitions), slice(this.output)).fill(1);
    this.residuals = definitions.values;
    this.curvature = declaration.penalised
      ? program.addHessian('diagonal', slice(this.output), slice(this.output))
      : undefined;
  }

  implied(): Float64Array {
    return Float64Array.from(this.rows, (row) => dot(row, this.input.values));
  }

  restore(): void {
    this.output.values.set(this.implied());
  }

  evaluate(): number {
    const { values } = this.output;
    this.residuals.set(this.implied().map((implied, index) => values[index] - implied));
    return this.curvature ? dot(values, values) / 2 : 0;
  }

  addGradient(): void {
    if (this.curvature) this.output.values.forEach((value, index) => (this.output.gradient[index] += value));
  }

  hessian(objectiveFactor: number): void {
    this.curvature?.fill(objectiveFactor);
  }
}
