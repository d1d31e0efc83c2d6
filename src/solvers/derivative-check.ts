import { ComputationError } from '../base/errors.js';
import { Random } from '../base/random.js';
import type { Pattern } from '../sparsity/pattern.js';
import { byError, EntrySearch, STEPS, type Claim, type Site } from './derivative-check-search.js';
import type { Nlp } from './nlp.js';

export type Derivative = 'gradient' | 'jacobian' | 'hessian';

/** An entry that disagrees with finite differences. */
export interface Mismatch {
  readonly derivative: Derivative;
  /** 0 for the gradient, a constraint for the Jacobian, and a variable for the Hessian. */
  readonly row: number;
  /** A variable. */
  readonly column: number;
  readonly supplied: number;
  readonly estimated: number;
  /** Their gap over the larger of 1 and the estimate, all in scaled units. Infinite if either is not finite. */
  readonly error: number;
  /** False where the pattern lacks the entry. */
  readonly inPattern: boolean;
}

export interface DerivativeCheck {
  readonly ok: boolean;
  /** The Hessian is checked against the first derivatives, so only once those are right. */
  readonly checked: readonly Derivative[];
  /** The worst ten at most of each derivative, worst first. */
  readonly mismatches: readonly Mismatch[];
  /** The point of the check, which is near the start. */
  readonly x: Float64Array;
}

const DEFAULT_TOLERANCE = 1e-5;
const MAX_MISMATCHES = 10;
/** A start is often special, such as all zeros, where wrong terms vanish. So the check moves by up to this share. */
const NUDGE = 0.01;

/** A point near the start, with the same signs where bounds allow, from which no step crosses a bound. */
function siteOf(nlp: Nlp, random: Random): Site {
  const x = nlp.start.slice();
  const sizes = new Float64Array(x.length);
  const direction = new Float64Array(x.length);
  const signed = (): number => random.between(0.5, 1) * (random.uniform() < 0.5 ? -1 : 1);
  for (let j = 0; j < x.length; j++) {
    const [lower, upper] = [nlp.lower?.[j] ?? -Infinity, nlp.upper?.[j] ?? Infinity];
    const inside = (value: number, room: number): number => Math.min(Math.max(value, lower + room), upper - room);
    const start = inside(x[j], 0);
    sizes[j] = Math.min(nlp.scales?.variables?.[j] ?? Math.max(1, Math.abs(start)), upper - lower);
    const nudge = NUDGE * signed() * Math.min(sizes[j], Math.abs(start) || Infinity);
    x[j] = inside(start + nudge, random.between(2, 4) * STEPS[0] * sizes[j]);
    direction[j] = signed() * sizes[j];
  }
  return { x, sizes, direction };
}

/** Entries that the callback does not fill stay NaN. */
function filled(length: number, fill: (out: Float64Array) => void): Float64Array {
  const out = new Float64Array(length).fill(NaN);
  if (length > 0) fill(out);
  return out;
}

function constraintWeights(nlp: Nlp): Float64Array {
  return Float64Array.from({ length: nlp.constraintCount }, (_, i) => 1 / (nlp.scales?.constraints?.[i] ?? 1));
}

function gradientClaim(nlp: Nlp, { x }: Site): Claim {
  if (!Number.isFinite(nlp.objective(x))) throw notFinite('The objective');
  return {
    evaluate: (at) => Float64Array.of(nlp.objective(at)),
    pattern: { rows: new Int32Array(x.length), columns: Int32Array.from(x.keys()) },
    values: filled(x.length, (out) => nlp.gradient(x, out)),
    weights: Float64Array.of(1),
  };
}

function jacobianClaim(nlp: Nlp, { x }: Site): Claim {
  const evaluate = (at: Float64Array): Float64Array => filled(nlp.constraintCount, (out) => nlp.constraints(at, out));
  const invalid = evaluate(x).findIndex((value) => !Number.isFinite(value));
  if (invalid >= 0) throw notFinite(`Constraint ${invalid}`);
  const values = filled(nlp.jacobianPattern.rows.length, (out) => nlp.jacobian(x, out));
  return { evaluate, pattern: nlp.jacobianPattern, values, weights: constraintWeights(nlp) };
}

function notFinite(what: string): ComputationError {
  return new ComputationError(
    `${what} is not finite near the start, so its derivatives cannot be checked. Move the start, or add bounds.`,
  );
}

/** Both triangles of a symmetric matrix, from one. */
function mirrored({ rows, columns }: Pattern, values: Float64Array): Pick<Claim, 'pattern' | 'values'> {
  const length = 2 * rows.length;
  const pattern = { rows: new Int32Array(length), columns: new Int32Array(length) };
  const both = new Float64Array(length);
  for (let k = 0; k < rows.length; k++) {
    pattern.rows[2 * k] = pattern.columns[2 * k + 1] = rows[k];
    pattern.columns[2 * k] = pattern.rows[2 * k + 1] = columns[k];
    both[2 * k] = values[k];
    if (rows[k] !== columns[k]) both[2 * k + 1] = values[k];
  }
  return { pattern, values: both };
}

/** At random multipliers and a factor other than 1, so that a term which forgets either shows. */
function hessianClaim(nlp: Nlp, pattern: Pattern, { x, sizes }: Site, random: Random): Claim {
  const factor = random.between(0.5, 0.8);
  const multipliers = constraintWeights(nlp).map((weight, i) => (i % 2 ? weight : -weight) * random.between(0.5, 1));
  const { rows, columns } = nlp.jacobianPattern;
  const jacobian = new Float64Array(rows.length);
  const evaluate = (at: Float64Array): Float64Array => {
    const sums = filled(x.length, (out) => nlp.gradient(at, out));
    for (let j = 0; j < sums.length; j++) sums[j] *= factor;
    if (jacobian.length > 0) nlp.jacobian(at, jacobian);
    for (let k = 0; k < jacobian.length; k++) sums[columns[k]] += multipliers[rows[k]] * jacobian[k];
    return sums;
  };
  const values = filled(pattern.rows.length, (out) => nlp.hessian?.(x, factor, multipliers, out));
  return { evaluate, ...mirrored(pattern, values), weights: sizes };
}

function worstEntries(derivative: Derivative, claim: Claim, site: Site, tolerance: number): Mismatch[] {
  const { rows, columns } = claim.pattern;
  const worst: Mismatch[] = [];
  for (const entry of new EntrySearch(claim, site, tolerance).wrongEntries().sort(byError)) {
    const mirror = derivative === 'hessian' && entry.row < entry.column;
    const [row, column] = mirror ? [entry.column, entry.row] : [entry.row, entry.column];
    if (worst.some((other) => other.row === row && other.column === column)) continue;
    const inPattern = rows.some((other, k) => other === row && columns[k] === column);
    if (worst.push({ derivative, ...entry, row, column, inPattern }) === MAX_MISMATCHES) break;
  }
  return worst;
}

/** Compares a program's derivatives with finite differences. The same program always gives the same result. */
export function compareDerivatives(nlp: Nlp, tolerance = DEFAULT_TOLERANCE): DerivativeCheck {
  const random = new Random(0);
  const site = siteOf(nlp, random);
  const checked: Derivative[] = [];
  const mismatches: Mismatch[] = [];
  const check = (derivative: Derivative, claim: Claim): void => {
    checked.push(derivative);
    mismatches.push(...worstEntries(derivative, claim, site, tolerance));
  };
  check('gradient', gradientClaim(nlp, site));
  if (nlp.constraintCount > 0) check('jacobian', jacobianClaim(nlp, site));
  if (nlp.hessianPattern && mismatches.length === 0) {
    check('hessian', hessianClaim(nlp, nlp.hessianPattern, site, random));
  }
  return { ok: mismatches.length === 0, checked, mismatches, x: site.x };
}
