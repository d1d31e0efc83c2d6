// Translates between a program's variables and the points and gradients of users' terms.
import { InputError } from '../../base/errors.js';
import { addMultiple } from '../../base/linear-algebra.js';
import { isList } from '../../data/table.js';
import { quote, suggest } from '../../data/wording.js';
import type { Equations } from '../equations.js';
import { nonlinearParameters, type Problem } from '../problem.js';
import type { ByGroup } from '../program/differenced-curvature.js';
import type { Variables } from '../program/parts.js';
import type { TermGradient, TermPoint } from '../user-terms.js';
import type { Residuals } from './residuals.js';

interface Parameter {
  readonly kind: string;
  /** Empty for a ρ that all nests share, which is a plain number. */
  readonly label: string;
  readonly group: Variables;
  readonly index: number;
}

/** An equation's outcome or its errors. */
interface RowField {
  readonly kind: string;
  readonly equation: Residuals;
  readonly errors: boolean;
}

/** A point or a gradient is held flat: the parameters, and then each field by the problem's rows. */
export class UserView {
  /** The groups that a point is made from. */
  readonly inputs: readonly Variables[];
  readonly parameters: readonly Parameter[];
  private readonly fields: readonly RowField[];
  private readonly kinds: readonly string[];
  readonly size: number;

  constructor(
    readonly problem: Problem,
    { free, theta, equations }: Equations,
  ) {
    const nonlinear = nonlinearParameters(problem);
    this.inputs = [...free, ...equations.map(({ outcome }) => outcome)].filter(({ size }) => size > 0);
    this.parameters = free.flatMap((group) =>
      Array.from(group.values, (_, index) => {
        const { kind, label } = group === theta ? nonlinear[index] : { kind: group.name, label: group.label(index) };
        return { kind, label, group, index };
      }),
    );
    this.fields = equations.flatMap((equation, side) => [
      { kind: ['delta', 'costs'][side], equation, errors: false },
      { kind: ['xi', 'omega'][side], equation, errors: true },
    ]);
    this.kinds = [...new Set(['beta', 'sigma', 'pi', 'extra', ...this.parameters.map(({ kind }) => kind)])];
    this.size = this.parameters.length + this.fields.length * problem.rowCount;
  }

  /** The program's current point. */
  current(): Float64Array {
    const flat = new Float64Array(this.size);
    flat.set(this.parameters.map(({ group, index }) => group.values[index]));
    this.fields.forEach(({ equation, errors }, f) =>
      this.rows(flat, f).set(errors ? equation.errors() : equation.outcome.values),
    );
    return flat;
  }

  /** As the user would write an entry. */
  nameOf(entry: number): string {
    const { rowCount, inputRows } = this.problem;
    const past = entry - this.parameters.length;
    if (past >= 0) return `${this.fields[Math.floor(past / rowCount)].kind}[${inputRows[past % rowCount]}]`;
    const { kind, label } = this.parameters[entry];
    return label === '' ? kind : `${kind}[${quote(label)}]`;
  }

  /** A fresh copy, so that nothing that the user does to it matters. */
  toPoint(flat: Float64Array): TermPoint {
    const labelled = this.kinds.map((kind) => {
      const values = Object.fromEntries(
        this.parameters.flatMap((own, p) => (own.kind === kind ? [[own.label, flat[p]]] : [])),
      );
      return [kind, kind === 'rho' ? (values[''] ?? values) : values];
    });
    const byRow = this.fields.map(({ kind }, f) => [kind, this.toUserRows(this.rows(flat, f))]);
    return Object.fromEntries([...labelled, ...byRow]) as TermPoint;
  }

  toUserRows(values: Float64Array): Float64Array {
    const { inputRows } = this.problem;
    const ordered = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++) ordered[inputRows[row]] = values[row];
    return ordered;
  }

  /** Refuses anything but a number for each row. `what` begins the message. */
  fromUserRows(values: unknown, what: string): Float64Array {
    const { inputRows, rowCount } = this.problem;
    const wrong = (): InputError =>
      new InputError(`${what} must be an array of ${rowCount} numbers, one for each row of products.`);
    if (!isList(values) || values.length !== rowCount) throw wrong();
    const ordered = new Float64Array(rowCount);
    for (let row = 0; row < rowCount; row++) {
      const value = values[inputRows[row]];
      if (typeof value !== 'number') throw wrong();
      ordered[row] = value;
    }
    return ordered;
  }

  /** Refuses a field or a label that the point lacks, which would otherwise count as zero. */
  fromGradient(gradient: TermGradient, name: string): Float64Array {
    const what = `The gradient of ${quote(name)}`;
    if (typeof gradient !== 'object' || (gradient as unknown) === null || isList(gradient))
      throw new InputError(`${what} must be an object, such as {xi: [...], beta: {prices: 1}}.`);
    const flat = new Float64Array(this.size);
    for (const [kind, values] of Object.entries(gradient) as [string, unknown][]) {
      if (values === undefined) continue;
      const f = this.fields.findIndex((field) => field.kind === kind);
      if (f >= 0) this.rows(flat, f).set(this.fromUserRows(values, `${what} in ${kind}`));
      else if (this.kinds.includes(kind)) this.readLabelled(kind, values, flat, `${what} in ${kind}`);
      else {
        const known = [...this.kinds, ...this.fields.map((field) => field.kind)];
        throw new InputError(`${what} has ${quote(kind)}, which this model does not. ${suggest(kind, known)}`);
      }
    }
    return flat;
  }

  /** The chain rule, from a flat gradient to the program's variables. */
  pullBack(flat: Float64Array, factor: number): ByGroup {
    const sums: ByGroup = new Map(this.inputs.map((group) => [group, new Float64Array(group.size)]));
    const sumOf = (group: Variables): Float64Array => sums.get(group) ?? new Float64Array(0);
    this.parameters.forEach(({ group, index }, p) => (sumOf(group)[index] = factor * flat[p]));
    this.fields.forEach(({ equation, errors }, f) => {
      if (!errors) return addMultiple(sumOf(equation.outcome), factor, this.rows(flat, f));
      for (const [group, values] of equation.pullBack(this.rows(flat, f))) addMultiple(sumOf(group), factor, values);
    });
    return sums;
  }

  /** Each equation, with a flat gradient's part in its errors. */
  inErrors(flat: Float64Array): [Residuals, Float64Array][] {
    return this.fields.flatMap(({ equation, errors }, f): [Residuals, Float64Array][] =>
      errors ? [[equation, this.rows(flat, f)]] : [],
    );
  }

  private readLabelled(kind: string, values: unknown, flat: Float64Array, what: string): void {
    const labels = this.parameters.filter((own) => own.kind === kind).map(({ label }) => label);
    const shared = kind === 'rho' && labels[0] === '';
    if (!shared && (typeof values !== 'object' || values === null || isList(values)))
      throw new InputError(`${what} must be an object of numbers by label, as in the point.`);
    for (const [label, value] of Object.entries(shared ? { '': values } : (values as object))) {
      const p = this.parameters.findIndex((own) => own.kind === kind && own.label === label);
      if (p < 0)
        throw new InputError(`${what} has ${quote(label)}, which is not a parameter. ${suggest(label, labels)}`);
      if (typeof value !== 'number') throw new InputError(`${what} must give a number for ${this.nameOf(p)}.`);
      flat[p] = value;
    }
  }

  private rows(flat: Float64Array, field: number): Float64Array {
    const first = this.parameters.length + field * this.problem.rowCount;
    return flat.subarray(first, first + this.problem.rowCount);
  }
}
