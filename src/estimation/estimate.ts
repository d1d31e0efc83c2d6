import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { compactProgram } from '../model/compact.js';
import { tasteMetric } from '../model/geometry.js';
import type { Problem } from '../model/problem.js';
import { Profile } from '../model/program/profile.js';
import { AnalysisCache } from '../solvers/analysis-cache.js';
import { chooseSolver } from '../solvers/choose.js';
import { GmmEstimator } from './gmm.js';
import { mpecMinimiser } from './minimisers.js';
import type { EstimationResult } from './result.js';
import type { Settings } from './settings.js';
import { startingTastes } from './starts.js';

export async function estimateProblem(problem: Problem, settings: Settings): Promise<EstimationResult> {
  const began = performance.now();
  const solver = await chooseSolver(settings.solver);
  const workspace = demandWorkspace(problem, settings.threads);
  const analysisCache = new AnalysisCache();
  try {
    const model = compactProgram(workspace, problem);
    const profile = new Profile(model.program);
    const minimise = mpecMinimiser(profile, tasteMetric(problem), solver.run, {
      ...settings.solverOptions,
      analysisCache,
    });
    const result = new GmmEstimator(problem, model, profile, minimise).run(startingTastes(problem), settings);
    return {
      ...result,
      method: 'mpec',
      formulation: 'compact',
      solver: solver.name,
      seconds: (performance.now() - began) / 1000,
    };
  } finally {
    analysisCache.release();
    workspace.close();
  }
}
