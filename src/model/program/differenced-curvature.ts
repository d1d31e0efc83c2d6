// A Hessian for terms that have only first derivatives. A Newton step for the MPEC depends on the Lagrangian's Hessian H
// only through H·Z, where Z = (I; Y) spans the directions that keep the constraints. Differencing the terms' exact
// gradient along each searched parameter gives H·Z = (U; V), and
//   H̃ = [ U − V′Y   V′ ]
//       [ V         0  ]
// is symmetric with H̃·Z = H·Z. So it gives the exact Hessian's steps, and has no J × J block.
import { Matrix } from 'ml-matrix';
import { addMultiple, dot, symmetrised } from '../../base/linear-algebra.js';
import { addTransposed } from './blocks.js';
import type { ParameterCurvature } from './parameter-curvature.js';
import { type Block, type Constraints, slice, type Slice, type Term, type Variables } from './parts.js';
import type { Program } from './program.js';
import type { Reduction } from './reduction.js';

/** Relative to each parameter's scale: near the root of the rounding error. */
const STEP = 1e-7;

/** A term without a Hessian. Its blocks must be dense, but for a constant diagonal in the variables that it defines. */
export interface DifferencedTerm extends Term {
  readonly constraints?: Constraints;
  /** The variables of its objective, where its constraints do not use them. */
  readonly inputs?: readonly Slice<Variables>[];
  /** Fills its constraints and its Jacobian from the variables alone, whatever other terms have computed. */
  refresh?(): void;
  /** In its place, and cheaper: the gradient of σf + λ′c by group, from the variables alone and without changing its blocks. */
  lagrangianGradient?(objectiveFactor: number): ByGroup;
}

export type ByGroup = Map<Variables, Float64Array>;

/** The directions Z. */
type Tangents = Pick<Reduction, 'free' | 'tangent'>;

export function addToGradients(gradients: ByGroup): void {
  for (const [group, values] of gradients) addMultiple(group.gradient, 1, values);
}

function inputsOf(term: DifferencedTerm, blocks: readonly Block<Constraints>[]): Slice<Variables>[] {
  return [...(term.inputs ?? []), ...blocks.map((block) => block.columns)];
}

export class DifferencedCurvature implements Term {
  private readonly blocks: Map<DifferencedTerm, Block<Constraints>[]>;
  /** The groups that the terms use, and those of them that constraints define. */
  private readonly used: readonly Variables[];
  private readonly defined: readonly Variables[];
  /** For each searched parameter: where it lives, and its column of V. */
  private readonly parameters: { group: Variables; index: number; width: number; column: number; out: ByGroup }[];

  constructor(
    private readonly program: Program,
    private readonly reduction: Tangents,
    private readonly curvature: ParameterCurvature,
    terms: readonly DifferencedTerm[],
  ) {
    const inputs = ({ constraints }: DifferencedTerm): Block<Constraints>[] =>
      program.jacobianBlocks.filter(({ rows, shape }) => rows.group === constraints && shape === 'dense');
    this.blocks = new Map(terms.map((term) => [term, inputs(term)]));
    const columns = new Set(
      [...this.blocks].flatMap(([term, blocks]) => inputsOf(term, blocks)).map(({ group }) => group),
    );
    this.used = program.variables.filter((group) => columns.has(group));
    this.defined = this.used.filter((group) => !reduction.free.includes(group));
    this.parameters = curvature.runs.flatMap((run) => {
      const out = new Map(this.defined.map((group) => [group, program.addHessian('dense', slice(group), run)]));
      return Array.from({ length: run.size }, (_, column) => {
        const index = run.first + column;
        return { group: run.group, index, width: run.size, column, out };
      });
    });
    program.exactHessian = false;
    program.addTerm(this);
  }

  evaluate(): number {
    return 0;
  }

  hessian(objectiveFactor: number): void {
    const { parameters, defined } = this;
    const directions = parameters.map(
      ({ group: own, index }) =>
        new Map(this.used.map((group) => [group, this.reduction.tangent(group, own.offset + index)])),
    );
    const products = this.hessianTimes(directions, objectiveFactor);
    const reduced = new Matrix(parameters.length, parameters.length);
    parameters.forEach(({ out, width, column }, p) => {
      for (const group of defined) {
        const block = found(out, group);
        found(products[p], group).forEach((value, row) => (block[row * width + column] = value));
      }
      parameters.forEach(({ group, index }, q) => {
        const own = products[p].get(group)?.[index] ?? 0;
        reduced.set(
          q,
          p,
          defined.reduce((sum, y) => sum - dot(found(products[q], y), found(directions[p], y)), own),
        );
      });
    });
    this.curvature.add(symmetrised(reduced));
  }

  /** H times each direction. Leaves the terms and the variables as they were. */
  private hessianTimes(directions: readonly ByGroup[], objectiveFactor: number): ByGroup[] {
    const point = new Map(this.used.map((group) => [group, group.values.slice()]));
    const products = directions.map(() => new Map(this.used.map((group) => [group, new Float64Array(group.size)])));
    for (const [term, blocks] of this.blocks) {
      const base = term.lagrangianGradient?.(objectiveFactor) ?? this.gradientOf(blocks);
      directions.forEach((direction, p) => {
        const moves = ({ group, first, size }: Slice<Variables>): boolean =>
          found(direction, group)
            .subarray(first, first + size)
            .some((entry) => entry !== 0);
        if (!inputsOf(term, blocks).some(moves)) return;
        const step = STEP * this.parameters[p].group.scales[this.parameters[p].index];
        for (const [group, values] of point)
          found(direction, group).forEach((entry, i) => (group.values[i] = values[i] + step * entry));
        term.refresh?.();
        for (const [group, moved] of term.lagrangianGradient?.(objectiveFactor) ?? this.gradientOf(blocks)) {
          if (!point.has(group)) continue;
          const [sum, before] = [found(products[p], group), found(base, group)];
          for (let i = 0; i < sum.length; i++) sum[i] += (moved[i] - before[i]) / step;
        }
      });
      for (const [group, values] of point) group.values.set(values);
      term.refresh?.();
    }
    return products;
  }

  /** Σ block′·λ */
  private gradientOf(blocks: readonly Block<Constraints>[]): ByGroup {
    const { workspace } = this.program;
    return workspace.temporarily((arena) => {
      const sums = new Map(this.used.map((group) => [group, arena.floats(group.size)]));
      for (const block of blocks) addTransposed(workspace, block, found(sums, block.columns.group));
      return new Map([...sums].map(([group, values]) => [group, values.slice()]));
    });
  }
}

function found(arrays: ByGroup, group: Variables): Float64Array {
  return arrays.get(group) as Float64Array;
}
