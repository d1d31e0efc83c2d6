// The product's own judgement of a point, which takes nothing from the solver but the parameters.
import type { Matrix } from 'ml-matrix';
import { apply, isFiniteMatrix, largestMagnitude, symmetricEigen, symmetrised } from '../base/linear-algebra.js';
import type { Profile } from '../model/program/profile.js';

// All in scaled units, where a parameter of 1 moves utility by about 1. The first two are relative to max(1, |f|).
const GRADIENT_TOLERANCE = 1e-7;
const POLISHING_REACH = 1e-6;
const STEP_TOLERANCE = 1e-6;
const NEGLIGIBLE_STEP = 1e-10;
/** An interior-point solver stops μ/|g| short of a bound, which is far where the objective is flat. */
const BOUND_DISTANCE = 0.01;
/** Relative to the largest eigenvalue, once the diagonal is scaled to 1. */
const ZERO_EIGENVALUE = 1e-11;
const NEGATIVE_EIGENVALUE = -1e-7;
const POLISHING_STEPS = 4;

export interface Verdict {
  readonly objective: number;
  readonly gradient: Float64Array;
  readonly hessian: Matrix;
  readonly relativeStep: number;
  /** Its largest entry over the parameters that no bound holds. */
  readonly reducedGradient: number;
  /** Positions among the free variables. */
  readonly onBounds: readonly number[];
  readonly positiveDefinite: boolean;
  /** The gradient vanishes, and so does Newton's step. */
  readonly stationary: boolean;
  /** A direction of negative curvature, if there is one. */
  readonly descent: Float64Array | undefined;
  /** Newton's step, with parameters that a bound holds moved onto it. Undefined unless it is a small correction. */
  readonly correction: Float64Array | undefined;
}

interface Curvature {
  readonly positiveDefinite: boolean;
  /** −H⁺g */
  readonly step: Float64Array;
  readonly descent?: Float64Array;
}

function curvatureOf(hessian: Matrix, gradient: Float64Array): Curvature {
  if (gradient.length === 0) return { positiveDefinite: true, step: gradient };
  if (!isFiniteMatrix(hessian)) return { positiveDefinite: false, step: gradient.map(() => NaN) };
  const diagonal = hessian.diag().map(Math.abs);
  const units = diagonal.map((entry) => Math.sqrt(Math.max(entry, 1e-8 * Math.max(...diagonal))) || 1);
  const { values, vectors } = symmetricEigen(symmetrised(hessian.clone().divRowVector(units).divColumnVector(units)));
  const largest = largestMagnitude(values);
  const directions = vectors.divColumnVector(units);
  const along = apply(directions.transpose(), gradient);
  const step = apply(
    directions,
    along.map((slope, i) => (values[i] > ZERO_EIGENVALUE * largest ? -slope / values[i] : 0)),
  );
  const descent = values[0] < NEGATIVE_EIGENVALUE * largest ? Float64Array.from(directions.getColumn(0)) : undefined;
  return { positiveDefinite: values[0] > ZERO_EIGENVALUE * largest, step, descent };
}

/** The positions among the free variables of the parameters that lie on a bound. */
export function onBounds(profile: Profile): number[] {
  const { searched, lower, upper, scales } = profile;
  const parameters = profile.parameters();
  return searched.filter((_, i) => Math.min(parameters[i] - lower[i], upper[i] - parameters[i]) <= 1e-9 * scales[i]);
}

/** Judges the profile's current point, which must be feasible. `nearby` is the Hessian at a point all but equal. */
export function judge(profile: Profile, nearby?: Matrix): Verdict {
  const { lower, upper, scales } = profile;
  const objective = profile.program.evaluate();
  const parameters = profile.parameters();
  const gradient = profile.gradient();
  const hessian = nearby ?? profile.hessian();
  const magnitude = Math.max(1, Math.abs(objective));

  // A bound holds a parameter that is next to it, if Newton's step in that parameter alone would cross it.
  const holder = parameters.map((value, i) => {
    if (lower[i] === upper[i]) return lower[i];
    const bound = gradient[i] > 0 ? lower[i] : upper[i];
    const distance = Math.abs(value - bound);
    return distance <= BOUND_DISTANCE * scales[i] && distance * hessian.get(i, i) <= Math.abs(gradient[i])
      ? bound
      : NaN;
  });
  const loose = [...parameters.keys()].filter((i) => Number.isNaN(holder[i]));
  const looseScales = loose.map((i) => scales[i]);
  const scaledGradient = Float64Array.from(loose, (i) => gradient[i] * scales[i]);
  const scaledHessian =
    loose.length > 0 ? hessian.selection(loose, loose).mulRowVector(looseScales).mulColumnVector(looseScales) : hessian;
  const { positiveDefinite, step, descent } = curvatureOf(scaledHessian, scaledGradient);
  const spread = (scaled: Float64Array): Float64Array => {
    const full = new Float64Array(parameters.length);
    loose.forEach((i, k) => (full[i] = scaled[k] * scales[i]));
    return full;
  };

  const correction = spread(step).map((move, i) => (Number.isNaN(holder[i]) ? move : holder[i] - parameters[i]));
  const relativeStep = largestMagnitude(
    correction.map((move, i) => move / Math.max(scales[i], Math.abs(parameters[i]))),
  );
  const decrease = -step.reduce((sum, move, k) => sum + move * scaledGradient[k], 0);
  const flat = largestMagnitude(scaledGradient) <= GRADIENT_TOLERANCE * magnitude;
  // On a steep objective even a negligible step can leave too large a gradient.
  const worthTaking =
    !flat ||
    relativeStep > NEGLIGIBLE_STEP ||
    holder.some((bound, i) => !Number.isNaN(bound) && bound !== parameters[i]);
  return {
    objective,
    gradient,
    hessian,
    relativeStep,
    reducedGradient: largestMagnitude(loose.map((i) => gradient[i])),
    onBounds: onBounds(profile),
    positiveDefinite,
    stationary: flat && relativeStep <= STEP_TOLERANCE,
    descent: descent && spread(descent.map((entry) => entry / largestMagnitude(descent))),
    correction:
      worthTaking && !descent && decrease <= POLISHING_REACH * magnitude && relativeStep < 0.01
        ? correction
        : undefined,
  };
}

/** `from + length × direction`, held within the bounds. */
export function stepWithinBounds(
  profile: Profile,
  from: Float64Array,
  direction: Float64Array,
  length: number,
): Float64Array {
  return from.map((value, i) => Math.min(profile.upper[i], Math.max(profile.lower[i], value + length * direction[i])));
}

/** Judges the current point after Newton steps that remove the last of the solver's error, where it is small. */
export function polishAndJudge(profile: Profile): Verdict {
  let verdict = judge(profile);
  for (let steps = 0; steps < POLISHING_STEPS && verdict.correction; steps++) {
    profile.moveTo(stepWithinBounds(profile, profile.parameters(), verdict.correction, 1));
    verdict = judge(profile, verdict.relativeStep <= STEP_TOLERANCE ? verdict.hessian : undefined);
  }
  return verdict;
}
