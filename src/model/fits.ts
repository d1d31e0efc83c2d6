import { InputError } from '../base/errors.js';
import { storedDoubles } from '../derivatives/market-kernels.js';
import { ARENA_LIMIT_BYTES } from '../runtime/arena.js';
import type { Problem } from './problem.js';
import { programSize } from './size.js';
import type { Method } from './spec.js';

/** A market's Jacobian, its factors and half a Hessian, in units of J². */
const BLOCKS_PER_MARKET = 2.5;
const SOLVER_BYTES_PER_NONZERO = 25;

/** What the model keeps in its WebAssembly memory, by either method. */
function modelBytes({ markets, tastes, rowCount, demand }: Problem): number {
  // The instruments, and the moments for their covariance.
  let doubles = rowCount * (2 * demand.basis.length + demand.within.length + 2 * tastes.length);
  if (tastes.length === 0) return 8 * doubles;
  let scratch = 0;
  for (const { size, agents } of markets) {
    doubles += BLOCKS_PER_MARKET * size ** 2;
    scratch = Math.max(scratch, size * (size + agents.weights.length));
  }
  for (const { weights, traits, pairTraits = [] } of new Set(markets.map(({ agents }) => agents))) {
    doubles += weights.length * (1 + traits.length) + pairTraits.reduce((sum, { length }) => sum + length, 0);
  }
  return 8 * (doubles + scratch);
}

function tooLarge(subject: string, bytes: number, remedy: string): InputError {
  const gigabytes = (amount: number): string => `${(Math.ceil((10 * amount) / 2 ** 30) / 10).toFixed(1)} GB`;
  return new InputError(
    `${subject} needs about ${gigabytes(bytes)} of memory; WebAssembly's limit is ${gigabytes(ARENA_LIMIT_BYTES)}. ${remedy}`,
  );
}

/** Refuses a problem that cannot fit in WebAssembly's memory, before any of it is allocated. */
export function checkFits(problem: Problem, method: Method = 'mpec'): void {
  const count = (value: number): string => value.toLocaleString('en-US');
  const bytes = modelBytes(problem);
  if (bytes > ARENA_LIMIT_BYTES) {
    const largest = problem.markets.reduce((most, { size }) => Math.max(most, size), 0);
    throw tooLarge(
      `The model, with ${count(problem.rowCount)} rows and up to ${count(largest)} products in a market,`,
      bytes,
      "Memory grows with the square of a market's products. Check market_ids, or use fewer products, markets or draws.",
    );
  }
  const withStored = problem.memory === 'store' ? bytes + 8 * storedDoubles(problem) : bytes;
  if (withStored > ARENA_LIMIT_BYTES) {
    const remedy = 'Set "memory": "recompute", which fits and gives the same estimates.';
    throw tooLarge('With "memory": "store" the model', withStored, remedy);
  }
  if (method === 'nfp') return;
  const { jacobianNonzeros, hessianNonzeros } = programSize(problem, 'compact');
  const nonzeros = jacobianNonzeros + hessianNonzeros;
  if (SOLVER_BYTES_PER_NONZERO * nonzeros <= ARENA_LIMIT_BYTES) return;
  throw tooLarge(
    `The MPEC, with ${count(nonzeros)} nonzeros,`,
    SOLVER_BYTES_PER_NONZERO * nonzeros,
    'Set "method": "nfp", which fits and gives the same estimates.',
  );
}
