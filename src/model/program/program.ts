import { triangle } from '../../base/packed.js';
import type { Workspace } from '../../runtime/workspace.js';
import { Effort } from './effort.js';
import type { Block, Constraints, GroupDeclaration, Shape, Slice, Term, Variables } from './parts.js';

function entryCount(shape: Shape, rows: number, columns: number): number {
  if (shape === 'dense') return rows * columns;
  if (shape === 'lower') return triangle(rows);
  return shape === 'diagonal' ? rows : shape.rows.length;
}

/** The arrays that `pick` chooses from each part, end to end. */
export function gather<Part>(
  parts: readonly Part[],
  pick: (part: Part) => ArrayLike<number>,
  out?: Float64Array,
): Float64Array {
  const all = out ?? new Float64Array(parts.reduce((sum, part) => sum + pick(part).length, 0));
  let offset = 0;
  for (const part of parts) {
    const values = pick(part);
    all.set(values, offset);
    offset += values.length;
  }
  return all;
}

function sameValues(values: Float64Array, x: Float64Array, offset: number): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] !== x[offset + i]) return false;
  return true;
}

/** A nonlinear program as a sum of terms. It holds the current point, and evaluates each thing there at most once. */
export class Program {
  readonly variables: Variables[] = [];
  readonly constraints: Constraints[] = [];
  readonly jacobianBlocks: Block<Constraints>[] = [];
  readonly hessianBlocks: Block<Variables>[] = [];
  variableCount = 0;
  constraintCount = 0;
  /** Changes whenever the point does. */
  version = 0;
  /** False if the Hessian is right only along the constraints. */
  exactHessian = true;
  /** Whether the point is as `restore` left it. */
  restored = false;
  private readonly terms: Term[] = [];
  private value: number | undefined;
  private jacobianKnown = false;

  constructor(
    readonly workspace: Workspace,
    readonly effort = new Effort(),
  ) {}

  addVariables(declaration: GroupDeclaration): Variables {
    const { size } = declaration;
    const group: Variables = {
      ...this.group(declaration, this.variableCount),
      lower: new Float64Array(size).fill(-Infinity),
      upper: new Float64Array(size).fill(Infinity),
      gradient: this.workspace.arena.floats(size),
      concentrated: new Uint8Array(size),
    };
    this.variables.push(group);
    this.variableCount += size;
    return group;
  }

  /** One equation for each of the variables that they define. */
  addConstraints(
    name: string,
    defines: Variables,
    arrays: { values?: Float64Array; multipliers?: Float64Array } = {},
  ): Constraints {
    const { size, label, markets } = defines;
    const group: Constraints = {
      ...this.group({ name, size, label, markets, values: arrays.values }, this.constraintCount),
      defines,
      multipliers: arrays.multipliers ?? this.workspace.arena.floats(size),
    };
    this.constraints.push(group);
    this.constraintCount += size;
    return group;
  }

  /** Declares a block of the Jacobian, and returns the array to fill. */
  addJacobian(shape: Shape, rows: Slice<Constraints>, columns: Slice<Variables>, values?: Float64Array): Float64Array {
    values ??= this.workspace.arena.floats(entryCount(shape, rows.size, columns.size));
    this.jacobianBlocks.push({ shape, rows, columns, values });
    return values;
  }

  /** Declares a block of the Hessian, which stands for its mirror image too, and returns the array to fill. */
  addHessian(shape: Shape, rows: Slice<Variables>, columns: Slice<Variables>, values?: Float64Array): Float64Array {
    values ??= this.workspace.arena.floats(entryCount(shape, rows.size, columns.size));
    this.hessianBlocks.push({ shape, rows, columns, values });
    return values;
  }

  addTerm(term: Term): void {
    this.terms.push(term);
  }

  /** A copy of the current point. */
  point(): Float64Array {
    return gather(this.variables, (group) => group.values);
  }

  moveTo(x: Float64Array): void {
    for (const { values, offset, size } of this.variables) {
      if (sameValues(values, x, offset)) continue;
      values.set(x.subarray(offset, offset + size));
      this.changed();
    }
  }

  /** Call after writing to variables, or changing a term, directly. */
  changed(): void {
    this.version++;
    this.restored = false;
    this.value = undefined;
    this.jacobianKnown = false;
  }

  /** Makes the point feasible, holding the free variables that are not concentrated. It may stop `before` a term. */
  restore(before?: Term): void {
    this.changed();
    const end = before ? this.terms.indexOf(before) : this.terms.length;
    this.eachTerm((term, index) => index < end && term.restore?.());
    this.restored = !before;
  }

  /** Restores a point that was feasible until this term changed. */
  restoreFrom(changed: Term): void {
    const first = this.terms.indexOf(changed);
    this.changed();
    this.eachTerm((term, index) => index >= first && term.restore?.());
    this.restored = true;
  }

  /** Fills the constraints, and returns the objective. */
  evaluate(): number {
    if (this.value !== undefined) return this.value;
    let sum = 0;
    this.eachTerm((term) => (sum += term.evaluate()));
    this.effort.functionEvaluations++;
    return (this.value = sum);
  }

  fillGradient(): void {
    this.evaluate();
    for (const group of this.variables) group.gradient.fill(0);
    for (const term of this.terms) term.addGradient?.();
  }

  fillJacobian(): void {
    if (this.jacobianKnown) return;
    this.evaluate();
    this.eachTerm((term) => term.jacobian?.());
    this.effort.gradientEvaluations++;
    this.jacobianKnown = true;
  }

  /** At the `multipliers` that the constraints hold. */
  fillHessian(objectiveFactor: number): void {
    this.fillJacobian();
    this.eachTerm((term) => term.hessian?.(objectiveFactor));
    this.effort.hessianEvaluations++;
  }

  private eachTerm(task: (term: Term, index: number) => unknown): void {
    this.effort.time('evaluationSeconds', () => this.terms.forEach(task));
  }

  private group(declaration: GroupDeclaration, offset: number): Omit<Constraints, 'defines' | 'multipliers'> {
    const values = declaration.values ?? this.workspace.arena.floats(declaration.size);
    return { ...declaration, offset, values, scales: new Float64Array(declaration.size).fill(1) };
  }
}
