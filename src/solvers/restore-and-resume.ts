import { AnalysisCache } from './analysis-cache.js';
import type { Nlp, Restoration, StartingPoint } from './nlp.js';
import { DEFAULT_MAX_ITERATIONS, type Iteration, type Solution, type SolveOptions, type Solver } from './solution.js';

/** Below this violation Newton's method is converging, and a restart would only cost. */
const ALL_BUT_FEASIBLE = 1e-3;
const BACKTRACKS = 8;
/** Restorations in a row that may fail to lower the objective. */
const PATIENCE = 3;

interface Feasible extends StartingPoint {
  readonly objective: number;
}

/** The same program from another start. Spreading it would lose the methods of a class. */
function restarted(nlp: Nlp, { start, multipliers, scales }: StartingPoint): Nlp {
  const overrides: Record<PropertyKey, unknown> = { start, multipliers, scales };
  return new Proxy({} as Nlp, {
    get(_, key) {
      const value: unknown = Object.hasOwn(overrides, key) ? overrides[key] : Reflect.get(nlp, key);
      return typeof value === 'function' ? value.bind(nlp) : value;
    },
  });
}

/** The first restored point below the anchor, stepping back to it from x; failing that, the last one that was found. */
function restoreBelow(nlp: Nlp, restoration: Restoration, x: Float64Array, anchor: Feasible): Feasible | undefined {
  let found: Feasible | undefined;
  for (let tries = 0, length = 1; tries < BACKTRACKS; tries++, length /= 3) {
    const point = restoration.restore(x.map((value, i) => anchor.start[i] + length * (value - anchor.start[i])));
    if (!point) continue;
    found = { ...point, objective: nlp.objective(point.start) };
    if (found.objective < anchor.objective) break;
  }
  return found;
}

function hasDrifted({ iteration, infeasibility }: Iteration, every = Infinity, violation = Infinity): boolean {
  return iteration > 0 && (infeasibility > violation || (iteration >= every && infeasibility > ALL_BUT_FEASIBLE));
}

/**
 * Solves a program. If it offers a restoration, then whenever the iterates drift from feasibility or the solver gives
 * up, this restores feasibility at a lower objective than the last time, and resumes from there.
 */
export function restoreAndResume(solver: Solver, nlp: Nlp, options: SolveOptions): Solution {
  const { restoration } = nlp;
  if (!restoration) return solver(nlp, options);
  const { maxIterations = DEFAULT_MAX_ITERATIONS, maxSeconds = Infinity } = options;
  const deadline = performance.now() + 1000 * maxSeconds;
  const analysisCache = options.analysisCache ?? new AnalysisCache();
  let anchor: Feasible = {
    start: nlp.start,
    multipliers: nlp.multipliers,
    scales: nlp.scales,
    objective: nlp.objective(nlp.start),
  };
  let iterations = 0;
  let factorisationSeconds = 0;
  try {
    for (let round = 0, setbacks = 0; ; round++) {
      // One step from a feasible point is a descent direction, which several need not be.
      const every = setbacks > 0 ? 1 : restoration.every;
      const lastRound = setbacks >= PATIENCE;
      let drifted = false;
      const onIteration = (iteration: Iteration): boolean => {
        const repeated = round > 0 && iteration.iteration === 0;
        if (!repeated && options.onIteration?.({ ...iteration, iteration: iterations + iteration.iteration }) === false)
          return false;
        drifted = !lastRound && hasDrifted(iteration, every, restoration.violation);
        return !drifted;
      };
      const limits = {
        maxIterations: maxIterations - iterations,
        maxSeconds: maxSeconds === Infinity ? undefined : Math.max(1e-9, (deadline - performance.now()) / 1000),
      };
      const run = solver(restarted(nlp, anchor), { ...options, ...limits, analysisCache, onIteration });
      iterations += run.iterations;
      factorisationSeconds += run.factorisationSeconds;
      const solution = { ...run, iterations, factorisationSeconds };
      const gaveUp = ['stalled', 'infeasible', 'invalid-number'].includes(run.status) && run.iterations > 0;
      if (lastRound || !(drifted || gaveUp)) return solution;
      if (iterations >= maxIterations) return { ...solution, status: 'iteration-limit' };

      const restored = restoreBelow(nlp, restoration, run.x, anchor);
      const progress = restored ? anchor.objective - restored.objective : 0;
      setbacks = progress > 1e-12 * Math.abs(anchor.objective) ? 0 : setbacks + 1;
      // The first anchor need not be feasible, so its objective is no bar.
      if (restored && (progress > 0 || round === 0)) anchor = restored;
    }
  } finally {
    if (!options.analysisCache) analysisCache.release();
  }
}
