import type { Problem } from '../model/problem.js';
import { mpecNlp } from '../model/program/mpec.js';
import type { Program } from '../model/program/program.js';
import { programSize, type ProgramSize } from '../model/size.js';
import type { Formulation } from '../model/spec.js';
import type { Nlp } from '../solvers/nlp.js';
import { openSession } from './session.js';
import { seededStart } from './starts.js';

/** Lends `use` the MPEC at its starting values, with exact derivatives. Its arrays do not outlive the call. */
export function inspectProgram<Result>(
  problem: Problem,
  options: { readonly formulation?: Formulation; readonly threads?: number },
  use: (inspected: { program: Program; nlp: Nlp }) => Result,
): Result {
  const { estimation, mpec, close } = openSession(problem, options);
  try {
    estimation.moveToStart(seededStart(problem, 0, 0));
    mpec.enter();
    return use({ program: mpec.program, nlp: mpecNlp(mpec.program, { ...mpec.policy, adjustHessian: undefined }) });
  } finally {
    close();
  }
}

/** GMM's program is counted by formula, even one too large to build. The others are built. */
export function exactSize(problem: Problem, formulation: Formulation): ProgramSize {
  if ((problem.estimator ?? 'gmm') === 'gmm' && !problem.extraMoments) return programSize(problem, formulation);
  const { mpec, close } = openSession(problem, { formulation, threads: 1 });
  const { variableCount, constraintCount, jacobianBlocks, hessianBlocks } = mpec.program;
  const [jacobianNonzeros, hessianNonzeros] = [jacobianBlocks, hessianBlocks].map((blocks) =>
    blocks.map(({ values }) => values.length).reduce((sum, length) => sum + length, 0),
  );
  close();
  return { variables: variableCount, constraints: constraintCount, jacobianNonzeros, hessianNonzeros };
}
