import { addressOf, type Workspace } from '../../runtime/workspace.js';
import type { Block, Constraints } from './parts.js';

/** Adds block′·λ to `target`, an array in the arena with an entry for each variable of the block's group. */
export function addTransposed(
  { dense }: Workspace,
  { shape, rows, columns, values }: Block<Constraints>,
  target: Float64Array,
): void {
  const { multipliers } = rows.group;
  if (shape === 'dense') {
    const [sums, lambda] = [addressOf(target, columns.first), addressOf(multipliers, rows.first)];
    dense.multiplyAdd(sums, columns.size, lambda, 0, 1, values.byteOffset, columns.size, 1, columns.size, rows.size, 1);
    return;
  }
  const sparse = typeof shape === 'object' ? shape : undefined;
  for (let k = 0; k < values.length; k++) {
    target[columns.first + (sparse ? sparse.columns[k] : k)] +=
      values[k] * multipliers[rows.first + (sparse ? sparse.rows[k] : k)];
  }
}
