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
/** In utility. */
const NEARBY = 0.15;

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
class ThetaConvexifier {
  private readonly convexifier: Convexifier;
  /** Where the Hessian last needed nothing. Nearby it is taken to need nothing either, which saves reducing it. */
  private convexAt: Float64Array | undefined;

  constructor(
    private readonly reduction: Reduction,
    metric: Matrix,
  ) {
    const [{ lower, upper }] = reduction.free;
    this.convexifier = new Convexifier({ metric, lower, upper });
  }

  /** Sets the multipliers at a fresh start. */
  restart(): void {
    this.convexAt = undefined;
    this.reduction.gradient();
  }

  addTo(block: Float64Array, objectiveFactor: number): void {
    const { reduction, convexifier, convexAt } = this;
    const [{ size, values }] = reduction.free;
    if (size === 0 || objectiveFactor === 0) return;
    if (convexAt && convexifier.length(values.map((value, p) => value - convexAt[p])) < NEARBY) return;
    const all = [...Array(reduction.size).keys()];
    const hessian = schurComplement(reduction.projectedHessian(), all.slice(0, size), all.slice(size));
    const gradient = reduction.gradient().map((entry) => objectiveFactor * entry);
    const added = convexifier.correction(values, gradient, hessian);
    this.convexAt = added ? undefined : values.slice();
    if (!added) return;
    for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) block[triangle(i) + j] += added.get(i, j);
  }
}

export function compactMpec({ program, reduction }: Profile, metric: Matrix): Mpec {
  const convexifier = new ThetaConvexifier(reduction, metric);
  const policy: MpecPolicy = {
    violation: LARGEST_VIOLATION,
    every: 12,
    restore: () => program.restore(),
    estimateMultipliers: () => convexifier.restart(),
    adjustHessian: (objectiveFactor) => convexifier.addTo(program.hessianBlocks[0].values, objectiveFactor),
  };
  const nothing = (): void => undefined;
  return { program, policy, prepare: nothing, enter: nothing, leave: nothing };
}

export function liftedMpec(lifting: Lifting, { program: compact, reduction }: Profile, metric: Matrix): Mpec {
  const { program, theta } = lifting.model;
  const convexifier = new ThetaConvexifier(reduction, metric);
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
      convexifier.restart();
      lifting.liftMultipliers();
    },
    // On the feasible set the two formulations have the same reduced Hessian, and the compact one is cheap to reduce.
    adjustHessian(objectiveFactor) {
      lifting.project();
      lifting.projectMultipliers();
      compact.fillHessian(objectiveFactor);
      convexifier.addTo(correction.fill(0), objectiveFactor);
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
