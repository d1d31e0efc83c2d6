import type { Problem } from '../model/problem.js';
import { AnalysisCache } from '../solvers/analysis-cache.js';
import { chooseSolver } from '../solvers/choose.js';
import { GmmEstimator } from './gmm.js';
import { mpecMinimiser } from './minimisers.js';
import type { EstimationResult } from './result.js';
import { openSession } from './session.js';
import type { Settings } from './settings.js';
import { startingTastes } from './starts.js';

export async function estimateProblem(problem: Problem, settings: Settings): Promise<EstimationResult> {
  const began = performance.now();
  const solver = await chooseSolver(settings.solver);
  const { model, profile, mpec, close } = openSession(problem, settings);
  const analysisCache = new AnalysisCache();
  try {
    const minimise = mpecMinimiser(mpec, solver.run, { ...settings.solverOptions, analysisCache });
    const result = new GmmEstimator(problem, model, profile, minimise).run(startingTastes(problem), settings);
    const { formulation } = settings;
    return { ...result, method: 'mpec', formulation, solver: solver.name, seconds: (performance.now() - began) / 1000 };
  } finally {
    analysisCache.release();
    close();
  }
}
