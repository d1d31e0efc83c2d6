import { InputError } from '../base/errors.js';
import { triangle } from '../base/packed.js';
import { thetaSize } from '../derivatives/demand-data.js';
import { checkLiftable } from './lifted.js';
import { linearEquations, type Problem } from './problem.js';
import type { Formulation } from './spec.js';
import { firmCount, listStakes, tastesForPrice } from './terms/lifted-pricing-layout.js';
import { costLink } from './terms/pricing.js';
import { concentratedCoefficients } from './terms/variables.js';

export interface ProgramSize {
  readonly variables: number;
  readonly constraints: number;
  readonly jacobianNonzeros: number;
  /** In the lower triangle. */
  readonly hessianNonzeros: number;
}

/** A lifted solve's memory in the whole process, fitted to the measurements in docs/benchmarks.md. */
const BYTES_PER_LIFTED_VARIABLE = 900;
const BYTES_PER_NONZERO = 130;
/** At this total, the largest of the solve's WebAssembly memories nears its 4 GB. */
const LIMIT_BYTES = 6 * 2 ** 30;

export function momentCount(problem: Problem): number {
  const linear = [...linearEquations(problem), ...(problem.extraMoments ?? [])].reduce(
    (sum, { basis }) => sum + basis.length,
    0,
  );
  return linear + (problem.supply?.covariance?.basis.length ?? 0) + (problem.micro?.moments.length ?? 0);
}

/** Counts of one part of a program: as many constraints as variables, and its entries. */
interface Part {
  readonly defined: number;
  readonly jacobian: number;
  readonly hessian: number;
}

function total({ markets }: Problem, count: (products: number, draws: number) => number): number {
  return markets.reduce((sum, { size, agents }) => sum + count(size, agents.weights.length), 0);
}

/** The moments, which both formulations share. */
function momentParts(problem: Problem): Part[] {
  const { rowCount, supply } = problem;
  const equations = linearEquations(problem);
  const linked = supply && costLink(supply) ? rowCount : 0;
  const covariances = supply?.covariance?.basis.length ?? 0;
  const inputs = equations.reduce((sum, { within }) => sum + within.length + rowCount, 0);
  return [
    ...equations.map(({ basis, within }) => ({
      defined: basis.length,
      jacobian: basis.length * (within.length + rowCount + 1),
      hessian: 0,
    })),
    { defined: covariances, jacobian: covariances * (inputs + 1), hessian: triangle(momentCount(problem)) + linked },
  ];
}

function compactParts(problem: Problem): Part[] {
  const { rowCount: rows, supply } = problem;
  const theta = thetaSize(problem);
  const searched =
    theta +
    concentratedCoefficients(problem)
      .flat()
      .filter((concentrated) => !concentrated).length;
  const squares = total(problem, (products) => products ** 2);
  const [jacobian, hessian] =
    theta === 0 ? [rows, 0] : [squares + rows * theta, total(problem, triangle) + rows * theta];
  const parts = [{ defined: rows, jacobian, hessian: hessian + triangle(searched) }];
  const micro = problem.micro?.moments.length ?? 0;
  // With a supply side, the differenced Hessian's block in δ is counted below.
  if (micro > 0)
    parts.push({ defined: micro, jacobian: micro * (theta + rows + 1), hessian: supply ? 0 : rows * searched });
  if (!supply) return parts;
  const priceColumns = supply.linearSlopes.filter(Boolean).length;
  return [
    ...parts,
    { defined: rows, jacobian: 2 * squares + rows * (theta + priceColumns), hessian: 2 * rows * searched },
  ];
}

function liftedPricingParts(problem: Problem, cells: number): Part[] {
  const { markets, rowCount: rows, supply } = problem;
  if (!supply) return [];
  const overDraws = (counts: number[]): number =>
    markets.reduce((sum, { agents }, t) => sum + counts[t] * agents.weights.length, 0);
  const auxiliaries = overDraws(supply.ownership.map(firmCount));
  const summands = overDraws(supply.ownership.map((ownership) => listStakes(ownership).length));
  const parameters = tastesForPrice(problem, supply).length + supply.linearSlopes.filter(Boolean).length;
  return [
    {
      defined: rows + auxiliaries,
      jacobian: 2 * cells + (1 + parameters) * rows + 2 * summands + auxiliaries,
      hessian: 2 * cells + parameters * (cells + rows + auxiliaries),
    },
  ];
}

function liftedParts(problem: Problem): Part[] {
  checkLiftable(problem);
  const cells = total(problem, (products, draws) => products * draws);
  const agents = total(problem, (_, draws) => draws);
  return [
    {
      defined: problem.rowCount + 3 * cells + agents,
      jacobian: (thetaSize(problem) + 9) * cells + agents,
      hessian: 2 * cells,
    },
    ...liftedPricingParts(problem, cells),
  ];
}

/** The size of the MPEC, without building it. Refuses a model that the formulation does not cover. */
export function programSize(problem: Problem, formulation: Formulation): ProgramSize {
  const parts = [...momentParts(problem), ...(formulation === 'lifted' ? liftedParts(problem) : compactParts(problem))];
  const sum = (field: keyof Part): number => parts.reduce((all, part) => all + part[field], 0);
  const free = linearEquations(problem).reduce((all, { within }) => all + within.length, thetaSize(problem));
  return {
    variables: free + sum('defined'),
    constraints: sum('defined'),
    jacobianNonzeros: sum('jacobian'),
    hessianNonzeros: sum('hessian'),
  };
}

function liftedBytes({ variables, jacobianNonzeros, hessianNonzeros }: ProgramSize): number {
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
