import { addMultiple, dot } from '../../base/linear-algebra.js';
import { absorb } from '../absorb.js';
import type { LinearEquation } from '../problem.js';
import type { Variables } from '../program/parts.js';

/** An elementwise function between a variable and an equation's outcome, with its first two derivatives. */
export type Link = (value: number) => readonly [number, number, number];

/** The errors e = f(y) − Xβ of a linear equation, less the absorbed effects, as a function of a program's variables. */
export class Residuals {
  constructor(
    readonly equation: LinearEquation,
    readonly outcome: Variables,
    readonly coefficients: Variables,
    protected readonly link?: Link,
  ) {}

  errors(): Float64Array {
    const { link, outcome, equation } = this;
    const errors = absorb(equation.effects, link ? outcome.values.map((value) => link(value)[0]) : outcome.values);
    equation.within.forEach((column, k) => addMultiple(errors, -this.coefficients.values[k], column));
    return errors;
  }

  /** f′(y) */
  slopes(): Float64Array {
    return this.outcome.values.map((value) => this.link?.(value)[1] ?? 1);
  }

  /** The gradient of weights′e in the outcome and in the coefficients. */
  pullBack(weights: Float64Array): [[Variables, Float64Array], [Variables, Float64Array]] {
    const { link, outcome, coefficients, equation } = this;
    const absorbed = absorb(equation.effects, weights);
    return [
      [outcome, link ? absorbed.map((value, row) => value * link(outcome.values[row])[1]) : absorbed],
      [coefficients, Float64Array.from(equation.within, (column) => -dot(column, weights))],
    ];
  }
}
