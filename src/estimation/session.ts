import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { compactProgram, type GmmProgram } from '../model/compact.js';
import { checkFits } from '../model/fits.js';
import { tasteMetric } from '../model/geometry.js';
import { Lifting } from '../model/lifted.js';
import type { Problem } from '../model/problem.js';
import { Profile } from '../model/program/profile.js';
import { checkLiftedFits } from '../model/size.js';
import { coreCount, machineBytes } from '../runtime/threads.node.js';
import { compactMpec, liftedMpec, type Mpec } from './formulations.js';
import type { Settings } from './settings.js';

/** A problem's programs, in a workspace that must be closed. */
export interface Session {
  /** The compact program, on which every result is checked and reported. */
  readonly model: GmmProgram;
  readonly profile: Profile;
  readonly mpec: Mpec;
  readonly close: () => void;
}

export function openSession(problem: Problem, options: Partial<Settings>): Session {
  checkFits(problem, options.method);
  const lifted = options.formulation === 'lifted';
  if (lifted) checkLiftedFits(problem, machineBytes());
  // Many starts keep the threads busy by themselves.
  const manyStarts = (options.starts ?? 1) >= (options.threads ?? coreCount());
  const workspace = demandWorkspace(problem, manyStarts ? 1 : options.threads);
  try {
    const model = compactProgram(workspace, problem, options.innerLoop);
    const profile = new Profile(model.program, options.method === 'nfp' && options.innerLoop === 'newton');
    const metric = tasteMetric(problem);
    const mpec = lifted ? liftedMpec(new Lifting(problem, model), profile, metric) : compactMpec(profile, metric);
    return { model, profile, mpec, close: () => workspace.close() };
  } catch (error) {
    workspace.close();
    throw error;
  }
}
