import type { Matrix } from 'ml-matrix';
import { schurComplement } from '../base/linear-algebra.js';
import { triangle } from '../base/packed.js';
import { Convexifier } from '../model/program/convexify.js';
import type { Reduction } from '../model/program/reduction.js';
import { mpecNlp, startingPoint } from '../model/program/mpec.js';
import type { Profile } from '../model/program/profile.js';
import type { Nlp } from '../solvers/nlp.js';
import { restoreAndResume } from '../solvers/restore-and-resume.js';
import { DEFAULT_MAX_ITERATIONS, type SolveOptions, type Solver } from '../solvers/solution.js';
import type { Minimiser } from './search.js';

/** In log shares. Beyond it the linearised share equations say little about the true ones. */
const LARGEST_VIOLATION = 1;

/** θ is the first group, and its rows of Z are the identity: what is added to its block is added to Z′∇²L Z. */
function convexifying(reduction: Reduction, metric: Matrix): (objectiveFactor: number) => void {
  const [theta] = reduction.free;
  const block = reduction.program.hessianBlocks.find(({ rows }) => rows.group === theta);
  const convexifier = new Convexifier({ metric, lower: theta.lower, upper: theta.upper });
  const all = [...Array(reduction.size).keys()];
  return (objectiveFactor) => {
    if (!block || objectiveFactor === 0) return;
    const hessian = schurComplement(reduction.projectedHessian(), all.slice(0, theta.size), all.slice(theta.size));
    const gradient = reduction.gradient().map((entry) => objectiveFactor * entry);
    const added = convexifier.correction(theta.values, gradient, hessian);
    for (let i = 0; added && i < theta.size; i++)
      for (let j = 0; j <= i; j++) block.values[triangle(i) + j] += added.get(i, j);
  };
}

/** Solves the whole program, constraints and all. */
export function mpecMinimiser(profile: Profile, metric: Matrix, solver: Solver, options: SolveOptions): Minimiser {
  const { program, reduction } = profile;
  const policy = {
    violation: LARGEST_VIOLATION,
    every: 12,
    estimateMultipliers: () => void reduction.gradient(),
    adjustHessian: convexifying(reduction, metric),
  };
  let nlp: Nlp | undefined;
  return (onIteration, iterationsSpent) => {
    nlp = nlp ? { ...nlp, ...startingPoint(program, policy) } : mpecNlp(program, policy);
    const maxIterations = (options.maxIterations ?? DEFAULT_MAX_ITERATIONS) - iterationsSpent;
    const solution = restoreAndResume(solver, nlp, { ...options, maxIterations, onIteration });
    program.moveTo(solution.x);
    return solution;
  };
}
