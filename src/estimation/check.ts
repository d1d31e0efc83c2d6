import type { Problem } from '../model/problem.js';
import type { Constraints, Variables } from '../model/program/parts.js';
import type { Program } from '../model/program/program.js';
import { momentCount } from '../model/size.js';
import type { Formulation } from '../model/spec.js';
import { compareDerivatives, type Derivative, type Mismatch } from '../solvers/derivative-check.js';
import { inspectProgram } from './inspect.js';
import { parameterNames } from './parameters.js';

export interface NamedMismatch extends Omit<Mismatch, 'row' | 'column'> {
  readonly row: string;
  readonly column: string;
}

/** What `blp check` finds out about a valid model. */
export interface ModelCheck {
  readonly ok: boolean;
  readonly formulation: Formulation;
  readonly sizes: Readonly<Record<'rows' | 'markets' | 'moments' | 'parameters' | 'variables' | 'constraints', number>>;
  readonly endogenous: readonly string[];
  readonly instruments: readonly string[];
  readonly warnings: readonly string[];
  readonly checked: readonly Derivative[];
  readonly mismatches: readonly NamedMismatch[];
}

function nameAt(groups: readonly (Variables | Constraints)[], index: number): string {
  const { name, label, offset } = groups[groups.findIndex((group) => index < group.offset + group.size)];
  return `${name}[${label(index - offset)}]`;
}

export function nameMismatch({ variables, constraints }: Program, mismatch: Mismatch): NamedMismatch {
  const { derivative, row, column } = mismatch;
  return {
    ...mismatch,
    row: derivative === 'gradient' ? 'objective' : nameAt(derivative === 'jacobian' ? constraints : variables, row),
    column: nameAt(variables, column),
  };
}

/** Compares the MPEC's derivatives with finite differences near the starting values. */
export function checkProblem(problem: Problem, options: { formulation?: Formulation; threads?: number }): ModelCheck {
  return inspectProgram(problem, options, ({ program, nlp }) => {
    const { ok, checked, mismatches } = compareDerivatives(
      program.exactHessian ? nlp : { ...nlp, hessianPattern: undefined, hessian: undefined },
    );
    return {
      ok,
      formulation: options.formulation ?? 'compact',
      sizes: {
        rows: problem.rowCount,
        markets: problem.markets.length,
        moments: momentCount(problem),
        parameters: parameterNames(problem).length,
        variables: nlp.variableCount,
        constraints: nlp.constraintCount,
      },
      endogenous: problem.endogenous,
      instruments: problem.demand.instrumentNames,
      warnings: problem.warnings,
      checked,
      mismatches: mismatches.map((mismatch) => nameMismatch(program, mismatch)),
    };
  });
}
