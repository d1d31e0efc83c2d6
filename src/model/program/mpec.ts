import { ComputationError } from '../../base/errors.js';
import type { Nlp, Restoration, StartingPoint } from '../../solvers/nlp.js';
import { hessianPattern, jacobianPattern, partitionOf } from './patterns.js';
import { gather, type Program } from './program.js';

/** How a program's MPEC is helped along. */
export interface MpecPolicy extends Omit<Restoration, 'restore'> {
  /** Makes the program's point feasible, or throws a ComputationError. */
  restore(): void;
  /** Sets the constraints' multipliers to suit the current, feasible point. */
  estimateMultipliers(): void;
  /** May change the Hessian blocks, once they are filled, to give a better step. */
  adjustHessian?(objectiveFactor: number): void;
}

/** The current point, which must be feasible, as the start of a solve. */
export function startingPoint(program: Program, policy: MpecPolicy): StartingPoint {
  policy.estimateMultipliers();
  const scales = (group: { scales: Float64Array }): Float64Array => group.scales;
  return {
    start: program.point(),
    multipliers: gather(program.constraints, (group) => group.multipliers),
    scales: { variables: gather(program.variables, scales), constraints: gather(program.constraints, scales) },
  };
}

function restoreAt(program: Program, policy: MpecPolicy, x: Float64Array): StartingPoint | undefined {
  program.moveTo(x);
  try {
    policy.restore();
  } catch (error) {
    if (error instanceof ComputationError) return undefined;
    throw error;
  }
  return startingPoint(program, policy);
}

/** The whole program for a solver, which starts from the current point. That point must be feasible. */
export function mpecNlp(program: Program, policy: MpecPolicy): Nlp {
  const { variables, constraints } = program;
  return {
    ...startingPoint(program, policy),
    variableCount: program.variableCount,
    constraintCount: program.constraintCount,
    lower: gather(variables, (group) => group.lower),
    upper: gather(variables, (group) => group.upper),
    jacobianPattern: jacobianPattern(program),
    hessianPattern: hessianPattern(program),
    partition: partitionOf(program),
    restoration: { every: policy.every, violation: policy.violation, restore: (x) => restoreAt(program, policy, x) },
    objective(x) {
      program.moveTo(x);
      return program.evaluate();
    },
    gradient(x, out) {
      program.moveTo(x);
      program.fillGradient();
      gather(variables, (group) => group.gradient, out);
    },
    constraints(x, out) {
      program.moveTo(x);
      program.evaluate();
      gather(constraints, (group) => group.values, out);
    },
    jacobian(x, out) {
      program.moveTo(x);
      program.fillJacobian();
      gather(program.jacobianBlocks, (block) => block.values, out);
    },
    hessian(x, objectiveFactor, multipliers, out) {
      program.moveTo(x);
      for (const group of constraints)
        group.multipliers.set(multipliers.subarray(group.offset, group.offset + group.size));
      program.fillHessian(objectiveFactor);
      policy.adjustHessian?.(objectiveFactor);
      gather(program.hessianBlocks, (block) => block.values, out);
    },
  };
}
