import type { Agents } from '../derivatives/demand-data.js';
import type { Effect } from './absorb.js';
import type { CovarianceType } from './spec.js';

export interface NamedColumns {
  readonly names: readonly string[];
  readonly columns: readonly Float64Array[];
}

export interface Market {
  readonly id: string;
  /** Its products are rows `first` to `first + size − 1` of the problem. */
  readonly first: number;
  readonly size: number;
  /** Markets with identical agents share one object. Without random terms, one agent of weight 1. */
  readonly agents: Agents;
}

/** A free entry of Σ or Π. It adds value × trait to the coefficient on a random term. */
export interface TasteParameter {
  readonly kind: 'sigma' | 'pi';
  /** `row,column`. */
  readonly label: string;
  /** Whether it lies on Σ's diagonal. */
  readonly diagonal: boolean;
  /** Index into `Problem.random`. */
  readonly term: number;
  /** Index into `Agents.traits`. */
  readonly trait: number;
  /** Undefined where the spec gives no starting value. */
  readonly start: number | undefined;
  readonly lower: number;
  readonly upper: number;
}

/** The linear equation y = Xβ + absorbed effects + error, with its instruments. */
export interface LinearEquation {
  /** X as given. */
  readonly regressors: NamedColumns;
  /** X less the absorbed effects. */
  readonly within: readonly Float64Array[];
  /** Bounds on β, infinite where there are none. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The exogenous regressors, then the excluded instruments. */
  readonly instrumentNames: readonly string[];
  /** Q of Z = QR, where Z is the instruments less the absorbed effects, and Q′Q = I. */
  readonly basis: readonly Float64Array[];
  /** R, by rows. */
  readonly triangle: readonly Float64Array[];
  readonly effects: readonly Effect[];
}

/** A validated model with its data. Rows are grouped by market. Plain data, so that it can be sent to another thread. */
export interface Problem {
  readonly rowCount: number;
  /** Each row's position in the user's table. */
  readonly inputRows: Int32Array;
  readonly markets: readonly Market[];
  readonly shares: Float64Array;
  readonly demand: LinearEquation;
  /** The characteristics that have random coefficients. */
  readonly random: NamedColumns;
  /** Σ's free entries by row, then Π's. */
  readonly tastes: readonly TasteParameter[];
  /** The columns that do not instrument themselves. */
  readonly endogenous: readonly string[];
  /** Both are `robust` where absent. */
  readonly weighting?: CovarianceType;
  readonly standardErrors?: CovarianceType;
  /** Each row's cluster, from 0, where either is `clustered`. */
  readonly clusters?: Int32Array;
  /** Things that are legal but that the user should see. */
  readonly warnings: readonly string[];
}
