import type { Problem } from '../model/problem.js';
import { mpecNlp } from '../model/program/mpec.js';
import type { Program } from '../model/program/program.js';
import type { Formulation } from '../model/spec.js';
import type { Nlp } from '../solvers/nlp.js';
import { openSession } from './session.js';
import { moveToStart, seededStart } from './starts.js';

/** Lends `use` the MPEC at its starting values, with exact derivatives. Its arrays do not outlive the call. */
export function inspectProgram<Result>(
  problem: Problem,
  options: { readonly formulation?: Formulation; readonly threads?: number },
  use: (inspected: { program: Program; nlp: Nlp }) => Result,
): Result {
  const { model, mpec, close } = openSession(problem, options);
  try {
    moveToStart(problem, model, seededStart(problem, 0, 0));
    mpec.enter();
    return use({ program: mpec.program, nlp: mpecNlp(mpec.program, { ...mpec.policy, adjustHessian: undefined }) });
  } finally {
    close();
  }
}
