// Eliminates a program's constraints by the implicit function theorem. With z the free variables, y those that the
// constraints define, and Z = d(z, y)/dz:
//   dy/dz = −C_y⁻¹ C_z        λ = −(C_y′)⁻¹ f_y        gradient = f_z + C_z′ λ        Hessian = Z′ ∇²L Z
// C_y is block triangular, since each group of constraints uses only variables declared up to its own.
import { Matrix } from 'ml-matrix';
import type { Address } from '../../runtime/kernels.js';
import { addressOf } from '../../runtime/workspace.js';
import { addTransposed } from './blocks.js';
import type { Block, Constraints, Slice, Variables } from './parts.js';
import { gather, type Program } from './program.js';

/** A group's derivatives with respect to the first `width` free variables; the rest are zero. */
interface Sensitivity {
  readonly width: number;
  readonly values: Float64Array;
}

/** A diagonal block of C_y, with its LU factors if it is dense. */
interface Pivot {
  readonly block: Block<Constraints>;
  readonly lu?: { readonly factors: Address; readonly order: Address };
}

interface Stage {
  readonly constraints: Constraints;
  readonly pivots: readonly Pivot[];
  readonly inputs: readonly Block<Constraints>[];
}

/** The program as a function of its free variables, which are declared first. Its blocks must be dense, lower or diagonal. */
export class Reduction {
  readonly free: readonly Variables[];
  readonly size: number;
  private readonly stages: readonly Stage[];
  private readonly sensitivities = new Map<Variables, Sensitivity>();
  private readonly luTasks: Int32Array;
  private tangentPoint: Float64Array | undefined;
  private factoredAt = -1;
  private differentiatedAt = -1;

  constructor(readonly program: Program) {
    const { arena } = program.workspace;
    this.free = program.variables.filter((group) => !program.constraints.some(({ defines }) => defines === group));
    let width = 0;
    for (const group of this.free) {
      width += group.size;
      const values = arena.floats(group.size * width);
      for (let i = 0; i < group.size; i++) values[i * width + width - group.size + i] = 1;
      this.sensitivities.set(group, { width, values });
    }
    this.size = width;
    this.stages = program.constraints.map((constraints) => this.plan(constraints));
    this.luTasks = arena.intsFrom(
      this.stages
        .flatMap((stage) => stage.pivots)
        .flatMap(({ block, lu }) => (lu ? [block.rows.size, block.values.byteOffset, lu.factors, lu.order] : [])),
    );
  }

  /** The gradient at the current point. Sets the constraints' multipliers. */
  gradient(): Float64Array {
    const { program } = this;
    this.factor();
    program.fillGradient();
    for (const { constraints, pivots, inputs } of this.stages.toReversed()) {
      const { multipliers, defines } = constraints;
      multipliers.fill(0);
      program.workspace.dense.addMultiple(multipliers.byteOffset, -1, defines.gradient.byteOffset, defines.size);
      if (constraints.inverse) multipliers.set(constraints.inverse.solveTransposed(multipliers));
      for (const pivot of pivots) this.solveTransposed(pivot, multipliers);
      for (const block of inputs) addTransposed(program.workspace, block, block.columns.group.gradient);
    }
    return gather(this.free, (group) => group.gradient);
  }

  /** A group's derivatives with respect to the free variables: a row for each of its variables. */
  derivativesOf(group: Variables): Matrix {
    this.differentiate();
    const { width, values } = this.sensitivity(group);
    const matrix = new Matrix(group.size, this.size);
    for (let i = 0; i < group.size; i++) for (let j = 0; j < width; j++) matrix.set(i, j, values[i * width + j]);
    return matrix;
  }

  /** One column of that. */
  tangent(group: Variables, free: number): Float64Array {
    this.differentiate();
    const { width, values } = this.sensitivity(group);
    return group.values.map((_, i) => (free < width ? values[i * width + free] : 0));
  }

  /** Z′ ∇²L Z, from the Hessian blocks as they are filled. */
  projectedHessian(): Matrix {
    const { program, size } = this;
    this.differentiate();
    return program.workspace.temporarily((arena) => {
      const half = arena.floats(size * size);
      const tallest = program.hessianBlocks.reduce((most, block) => Math.max(most, block.rows.size), 0);
      const widest = program.hessianBlocks.reduce(
        (most, { shape, rows }) => Math.max(most, shape === 'lower' ? rows.size : 0),
        0,
      );
      const product = arena.floats(tallest * size);
      const square = arena.floats(widest * widest);
      for (const block of program.hessianBlocks) this.addProjection(half, block, product, square);
      const matrix = Matrix.from1DArray(size, size, half);
      return matrix.add(matrix.transpose());
    });
  }

  private factor(): void {
    const { program, luTasks } = this;
    if (this.factoredAt === program.version) return;
    program.fillJacobian();
    program.effort.time('factorisationSeconds', () =>
      program.workspace.pool.run('factorListed', luTasks.byteOffset, luTasks.length / 4),
    );
    this.factoredAt = program.version;
  }

  /** Computes dy/dz at the current point. */
  differentiate(): void {
    if (this.differentiatedAt === this.program.version) return;
    this.factor();
    for (const { constraints, pivots, inputs } of this.stages) {
      const { width, values } = this.sensitivity(constraints.defines);
      values.fill(0);
      for (const block of inputs) this.addProduct(addressOf(values, block.rows.first * width), width, block, -1);
      for (const pivot of pivots) this.solve(pivot, values, width);
      for (let free = 0; constraints.inverse && free < width; free++) {
        const column = constraints.inverse.solve(constraints.values.map((_, i) => values[i * width + free]));
        column.forEach((value, i) => (values[i * width + free] = value));
      }
    }
    this.differentiatedAt = this.program.version;
    this.tangentPoint = this.program.point();
  }

  /** Sets the defined variables to their first-order prediction from the last point that was differentiated. */
  extrapolate(): void {
    const from = this.tangentPoint;
    if (!from) return;
    const { workspace } = this.program;
    workspace.temporarily((arena) => {
      const move = arena.floatsFrom(
        gather(this.free, ({ values, offset }) => values.map((value, i) => value - from[offset + i])),
      );
      for (const { defines } of this.program.constraints) {
        const { values: z, width } = this.sensitivity(defines);
        defines.values.set(from.subarray(defines.offset, defines.offset + defines.size));
        workspace.dense.multiplyAdd(
          defines.values.byteOffset,
          1,
          z.byteOffset,
          width,
          1,
          move.byteOffset,
          1,
          defines.size,
          1,
          width,
          1,
        );
      }
    });
  }

  forgetTangent(): void {
    this.tangentPoint = undefined;
  }

  private plan(constraints: Constraints): Stage {
    const { arena } = this.program.workspace;
    // With an inverse of their own, the blocks in their variables and in later ones are accounted for.
    const blocks = this.program.jacobianBlocks.filter(
      ({ rows, columns }) =>
        rows.group === constraints && (!constraints.inverse || this.sensitivities.has(columns.group)),
    );
    const inputs = blocks.filter((block) => block.columns.group !== constraints.defines);
    const width = inputs.reduce((most, block) => Math.max(most, this.sensitivity(block.columns.group).width), 0);
    this.sensitivities.set(constraints.defines, { width, values: arena.floats(constraints.size * width) });
    const pivots = blocks
      .filter((block) => block.columns.group === constraints.defines)
      .map((block): Pivot => {
        if (block.shape === 'diagonal') return { block };
        const factors = arena.floats(block.values.length).byteOffset;
        return { block, lu: { factors, order: arena.ints(block.rows.size).byteOffset } };
      });
    return { constraints, pivots, inputs };
  }

  private sensitivity(group: Variables): Sensitivity {
    const found = this.sensitivities.get(group);
    if (!found) throw new Error(`${group.name} is used before the constraints that define it.`);
    return found;
  }

  private rowsOfZ({ group, first }: Slice<Variables>): [Address, number] {
    const { values, width } = this.sensitivity(group);
    return [addressOf(values, first * width), width];
  }

  /** target += scale · block · Z, for the rows of Z that the block's columns name. */
  private addProduct(target: Address, stride: number, block: Block<unknown>, scale: number): void {
    const { dense } = this.program.workspace;
    const { rows, columns, values } = block;
    const [z, width] = this.rowsOfZ(columns);
    if (block.shape === 'dense') {
      dense.multiplyAdd(
        target,
        stride,
        values.byteOffset,
        columns.size,
        1,
        z,
        width,
        rows.size,
        width,
        columns.size,
        scale,
      );
      return;
    }
    for (let i = 0; i < rows.size; i++)
      dense.addMultiple(target + 8 * i * stride, scale * values[i], z + 8 * i * width, width);
  }

  private solve({ block, lu }: Pivot, b: Float64Array, width: number): void {
    const { first, size } = block.rows;
    if (lu) this.program.workspace.dense.solveLu(lu.factors, size, lu.order, addressOf(b, first * width), width);
    else for (let i = 0; i < size; i++) for (let j = 0; j < width; j++) b[(first + i) * width + j] /= block.values[i];
  }

  private solveTransposed(pivot: Pivot, b: Float64Array): void {
    const { lu, block } = pivot;
    if (!lu) this.solve(pivot, b, 1);
    else
      this.program.workspace.dense.solveLuTransposed(
        lu.factors,
        block.rows.size,
        lu.order,
        addressOf(b, block.rows.first),
      );
  }

  /** Adds to `half` a matrix A such that A + A′ is the block's part of Z′ ∇²L Z. */
  private addProjection(
    half: Float64Array,
    block: Block<Variables>,
    product: Float64Array,
    square: Float64Array,
  ): void {
    const { dense } = this.program.workspace;
    const { rows, columns } = block;
    const [left, height] = this.rowsOfZ(rows);
    const { width } = this.sensitivity(columns.group);
    product.fill(0, 0, rows.size * width);
    if (block.shape === 'lower') {
      dense.unpackHalf(square.byteOffset, block.values.byteOffset, rows.size);
      this.addProduct(product.byteOffset, width, { shape: 'dense', rows, columns, values: square }, 1);
    } else {
      const ownMirror = rows.group === columns.group && rows.first === columns.first;
      this.addProduct(product.byteOffset, width, block, ownMirror ? 0.5 : 1);
    }
    dense.multiplyAdd(
      half.byteOffset,
      this.size,
      left,
      1,
      height,
      product.byteOffset,
      width,
      height,
      width,
      rows.size,
      1,
    );
  }
}
