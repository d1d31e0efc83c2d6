import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { compactProgram, type GmmProgram } from '../model/compact.js';
import { tasteMetric } from '../model/geometry.js';
import { Lifting } from '../model/lifted.js';
import type { Problem } from '../model/problem.js';
import { Profile } from '../model/program/profile.js';
import { checkLiftedFits } from '../model/size.js';
import type { Formulation } from '../model/spec.js';
import { machineBytes } from '../runtime/threads.node.js';
import { compactMpec, liftedMpec, type Mpec } from './formulations.js';

/** A problem's programs, in a workspace that must be closed. */
export interface Session {
  /** The compact program, on which every result is checked and reported. */
  readonly model: GmmProgram;
  readonly profile: Profile;
  readonly mpec: Mpec;
  readonly close: () => void;
}

export function openSession(
  problem: Problem,
  options: { readonly formulation?: Formulation; readonly threads?: number },
): Session {
  const lifted = options.formulation === 'lifted';
  if (lifted) checkLiftedFits(problem, machineBytes());
  const workspace = demandWorkspace(problem, options.threads);
  try {
    const model = compactProgram(workspace, problem);
    const profile = new Profile(model.program);
    const metric = tasteMetric(problem);
    const mpec = lifted ? liftedMpec(new Lifting(problem, model), profile, metric) : compactMpec(profile, metric);
    return { model, profile, mpec, close: () => workspace.close() };
  } catch (error) {
    workspace.close();
    throw error;
  }
}
