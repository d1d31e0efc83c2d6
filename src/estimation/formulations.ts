// How each formulation is steered: when and how it is restored, and how its Hessian is convexified.
import type { Matrix } from 'ml-matrix';
import { schurComplement } from '../base/linear-algebra.js';
import { triangle } from '../base/packed.js';
import type { Lifting } from '../model/lifted.js';
import { Convexifier } from '../model/program/convexify.js';
import type { MpecPolicy } from '../model/program/mpec.js';
import { slice } from '../model/program/parts.js';
import type { Profile } from '../model/program/profile.js';
import type { Program } from '../model/program/program.js';
import type { Reduction } from '../model/program/reduction.js';

/** In log shares. Beyond it the linearised share equations say little about the true ones. */
const LARGEST_VIOLATION = 1;

/** The program that the solver sees, and its ties to the profile's. */
export interface Mpec {
  readonly program: Program;
  readonly policy: MpecPolicy;
  /** Declares what only a solve needs. Call it once, before making the `Nlp`. */
  prepare(): void;
  /** Takes over the profile's point, and hands its own back. */
  enter(): void;
  leave(): void;
}

/** θ is the first group, and its rows of Z are the identity: what is added to its block is added to Z′∇²L Z. */
function convexifying(reduction: Reduction, metric: Matrix): (block: Float64Array, objectiveFactor: number) => void {
  const [theta] = reduction.free;
  const convexifier = new Convexifier({ metric, lower: theta.lower, upper: theta.upper });
  const all = [...Array(reduction.size).keys()];
  return (block, objectiveFactor) => {
    if (theta.size === 0 || objectiveFactor === 0) return;
    const hessian = schurComplement(reduction.projectedHessian(), all.slice(0, theta.size), all.slice(theta.size));
    const gradient = reduction.gradient().map((entry) => objectiveFactor * entry);
    const added = convexifier.correction(theta.values, gradient, hessian);
    if (!added) return;
    for (let i = 0; i < theta.size; i++) for (let j = 0; j <= i; j++) block[triangle(i) + j] += added.get(i, j);
  };
}

export function compactMpec({ program, reduction }: Profile, metric: Matrix): Mpec {
  const convexify = convexifying(reduction, metric);
  const policy: MpecPolicy = {
    violation: LARGEST_VIOLATION,
    every: 12,
    restore: () => program.restore(),
    estimateMultipliers: () => void reduction.gradient(),
    adjustHessian: (objectiveFactor) => convexify(program.hessianBlocks[0].values, objectiveFactor),
  };
  const nothing = (): void => undefined;
  return { program, policy, prepare: nothing, enter: nothing, leave: nothing };
}

export function liftedMpec(lifting: Lifting, { program: compact, reduction }: Profile, metric: Matrix): Mpec {
  const { program, theta } = lifting.model;
  const convexify = convexifying(reduction, metric);
  let correction: Float64Array;
  const policy: MpecPolicy = {
    violation: LARGEST_VIOLATION,
    every: 4,
    restore() {
      lifting.project();
      compact.restore();
      lifting.lift();
    },
    estimateMultipliers() {
      reduction.gradient();
      lifting.liftMultipliers();
    },
    // On the feasible set the two formulations have the same reduced Hessian, and the compact one is cheap to reduce.
    adjustHessian(objectiveFactor) {
      lifting.project();
      lifting.projectMultipliers();
      compact.fillHessian(objectiveFactor);
      convexify(correction.fill(0), objectiveFactor);
    },
  };
  return {
    program,
    policy,
    prepare: () => (correction = program.addHessian('lower', slice(theta), slice(theta))),
    enter: () => lifting.lift(),
    leave: () => lifting.project(),
  };
}
