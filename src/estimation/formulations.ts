// How each formulation is steered: when and how it is restored, and how its Hessian is convexified.
import { schurComplement } from '../base/linear-algebra.js';
import type { SearchProgram } from '../model/equations.js';
import type { Lifting } from '../model/lifted.js';
import type { Convexifier } from '../model/program/convexify.js';
import type { MpecPolicy } from '../model/program/mpec.js';
import { ParameterCurvature } from '../model/program/parameter-curvature.js';
import type { Profile } from '../model/program/profile.js';
import type { Program } from '../model/program/program.js';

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

/** Convexifies the reduced Hessian of an MPEC, through its entries among the searched parameters. */
class MpecConvexifier {
  /** Where the Hessian last needed nothing. Nearby it is taken to need nothing either, which saves reducing it. */
  private convexAt: Float64Array | undefined;

  constructor(
    private readonly profile: Profile,
    private readonly convexifier: Convexifier,
  ) {}

  /** Sets the multipliers at a fresh start. */
  restart(): void {
    this.convexAt = undefined;
    this.profile.reduction.gradient();
  }

  /** `fill` makes the profile's program hold the Hessian, if it does not yet. */
  addTo(curvature: ParameterCurvature, objectiveFactor: number, fill?: () => void): void {
    const { profile, convexifier, convexAt } = this;
    const { reduction, searched, concentrated } = profile;
    const at = profile.parameters();
    if (at.length === 0 || objectiveFactor === 0) return;
    if (convexAt && convexifier.length(at.map((value, p) => value - convexAt[p])) < NEARBY) return;
    fill?.();
    const hessian = schurComplement(reduction.projectedHessian(), searched, concentrated);
    const gradient = profile.gradient().map((entry) => objectiveFactor * entry);
    const added = convexifier.correction(at, gradient, hessian);
    this.convexAt = added ? undefined : at;
    if (added) curvature.add(added);
  }
}

export function compactMpec(
  { program, curvature, largestViolation }: Pick<SearchProgram, 'program' | 'curvature' | 'largestViolation'>,
  profile: Profile,
  steps: Convexifier,
): Mpec {
  const convexifier = new MpecConvexifier(profile, steps);
  const policy: MpecPolicy = {
    violation: largestViolation ?? LARGEST_VIOLATION,
    every: 12,
    restore: () => program.restore(),
    estimateMultipliers: () => convexifier.restart(),
    adjustHessian: (objectiveFactor) => convexifier.addTo(curvature, objectiveFactor),
  };
  const nothing = (): void => undefined;
  return { program, policy, prepare: nothing, enter: nothing, leave: nothing };
}

export function liftedMpec(lifting: Lifting, profile: Profile, steps: Convexifier): Mpec {
  const { program, free } = lifting.model;
  const compact = profile.program;
  const convexifier = new MpecConvexifier(profile, steps);
  let curvature: ParameterCurvature;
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
      convexifier.addTo(curvature, objectiveFactor, () => compact.fillHessian(objectiveFactor));
    },
  };
  return {
    program,
    policy,
    prepare: () => (curvature = new ParameterCurvature(program, free)),
    enter: () => lifting.lift(),
    leave: () => lifting.project(),
  };
}
