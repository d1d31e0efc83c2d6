import type { Partition } from '../../solvers/nlp.js';
import { BORDER, type Pattern } from '../../sparsity/pattern.js';
import type { Block, Constraints, Variables } from './parts.js';
import type { Program } from './program.js';

type AnyBlock = Block<Constraints | Variables>;

/** Writes one block's triplets from position `at` on. `counting` holds 0, 1, 2, …, to copy runs from. */
function writeBlock(rows: Int32Array, columns: Int32Array, at: number, block: AnyBlock, counting: Int32Array): void {
  const top = block.rows.group.offset + block.rows.first;
  const left = block.columns.group.offset + block.columns.first;
  const { shape } = block;
  if (typeof shape === 'object') {
    for (let k = 0; k < shape.rows.length; k++) {
      rows[at + k] = top + shape.rows[k];
      columns[at + k] = left + shape.columns[k];
    }
    return;
  }
  const run = counting.subarray(left, left + block.columns.size);
  if (shape === 'diagonal') {
    for (let i = 0; i < run.length; i++) rows[at + i] = top + i;
    columns.set(run, at);
    return;
  }
  for (let i = 0; i < block.rows.size; i++) {
    const entries = shape === 'lower' ? run.subarray(0, i + 1) : run;
    rows.fill(top + i, at, at + entries.length);
    columns.set(entries, at);
    at += entries.length;
  }
}

function patternOf(program: Program, blocks: readonly AnyBlock[], mirrored: (block: AnyBlock) => boolean): Pattern {
  const count = blocks.reduce((sum, block) => sum + block.values.length, 0);
  const rows = new Int32Array(count);
  const columns = new Int32Array(count);
  const counting = new Int32Array(program.variableCount);
  for (let i = 0; i < counting.length; i++) counting[i] = i;
  let at = 0;
  for (const block of blocks) {
    if (mirrored(block)) writeBlock(columns, rows, at, block, counting);
    else writeBlock(rows, columns, at, block, counting);
    at += block.values.length;
  }
  return { rows, columns };
}

/** The blocks' entries in the order that they were declared. */
export function jacobianPattern(program: Program): Pattern {
  return patternOf(program, program.jacobianBlocks, () => false);
}

/** The same for the Hessian. A block above the diagonal is mirrored below it. */
export function hessianPattern(program: Program): Pattern {
  return patternOf(
    program,
    program.hessianBlocks,
    ({ rows, columns }) => rows.group.offset + rows.first < columns.group.offset + columns.first,
  );
}

export function partitionOf(program: Program): Partition {
  const blocksOf = (groups: readonly (Variables | Constraints)[], count: number): Int32Array => {
    const blocks = new Int32Array(count).fill(BORDER);
    for (const { markets, offset } of groups) if (markets) blocks.set(markets, offset);
    return blocks;
  };
  return {
    variables: blocksOf(program.variables, program.variableCount),
    constraints: blocksOf(program.constraints, program.constraintCount),
  };
}
