import { InputError } from '../base/errors.js';
import { triangle } from '../base/packed.js';
import type { Problem } from './problem.js';
import type { Formulation } from './spec.js';

export interface ProgramSize {
  readonly variables: number;
  readonly constraints: number;
  readonly jacobianNonzeros: number;
  /** In the lower triangle. */
  readonly hessianNonzeros: number;
}

/** A lifted solve's memory in the whole process, fitted to the measurements in docs/formulations.md. */
const BYTES_PER_LIFTED_VARIABLE = 900;
const BYTES_PER_NONZERO = 130;
/** At this total, the largest of the solve's WebAssembly memories nears its 4 GB. */
const LIMIT_BYTES = 6 * 2 ** 30;

/** The size of the MPEC, without building it. */
export function programSize(problem: Problem, formulation: Formulation): ProgramSize {
  const { markets, rowCount: rows, demand } = problem;
  const tastes = problem.tastes.length;
  const linear = demand.within.length;
  const moments = demand.basis.length;
  const total = (count: (products: number, draws: number) => number): number =>
    markets.reduce((sum, { size, agents }) => sum + count(size, agents.weights.length), 0);
  const withShares = (auxiliaries: number, jacobian: number, hessian: number): ProgramSize => ({
    variables: tastes + linear + rows + moments + auxiliaries,
    constraints: rows + moments + auxiliaries,
    jacobianNonzeros: moments * (linear + rows + 1) + jacobian,
    hessianNonzeros: triangle(moments) + hessian,
  });
  if (formulation === 'lifted') {
    const cells = total((products, draws) => products * draws);
    const agents = total((_, draws) => draws);
    return withShares(3 * cells + agents, (tastes + 9) * cells + agents, 2 * cells);
  }
  if (tastes === 0) return withShares(0, rows, 0);
  return withShares(
    0,
    total((products) => products ** 2) + rows * tastes,
    total(triangle) + rows * tastes + triangle(tastes),
  );
}

export function liftedBytes({ variables, jacobianNonzeros, hessianNonzeros }: ProgramSize): number {
  return BYTES_PER_LIFTED_VARIABLE * variables + BYTES_PER_NONZERO * (jacobianNonzeros + hessianNonzeros);
}

/** Refuses a lifted program that cannot fit, before any of it is allocated. */
export function checkLiftedFits(problem: Problem, machineBytes: number): void {
  const size = programSize(problem, 'lifted');
  const limit = Math.min(LIMIT_BYTES, machineBytes);
  if (liftedBytes(size) <= limit) return;
  const gigabytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GB`;
  const count = (value: number): string => value.toLocaleString('en-US');
  throw new InputError(
    `The lifted formulation has ${count(size.variables)} variables here and needs about ${gigabytes(liftedBytes(size))} ` +
      `of memory; the limit is ${gigabytes(limit)}. Use formulation "compact", which has ` +
      `${count(programSize(problem, 'compact').variables)} variables and gives the same estimates.`,
  );
}
