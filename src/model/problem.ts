import type { Agents, Distribution, MemorySetting, Nests, Ownership } from '../derivatives/demand-data.js';
import type { RandomRule } from '../integration/draws.js';
import type { Consumers } from '../derivatives/likelihood-kernels.js';
import type { Effect } from './absorb.js';
import type { Micro } from './micro.js';
import type { CovarianceType, Divergence, EstimatorName } from './spec.js';
import type { CustomEstimator, ExtraMomentSet } from './user-terms.js';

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

/** An entry of θ. */
export interface NonlinearParameter {
  readonly kind: 'sigma' | 'pi' | 'rho';
  /** `row,column`; for ρ its nest, or empty where all nests share one. */
  readonly label: string;
  /** Undefined where the spec gives no starting value. */
  readonly start: number | undefined;
  readonly lower: number;
  readonly upper: number;
}

/** A free entry of Σ or Π. It adds value × trait to the index of a random term's coefficient. */
export interface TasteParameter extends NonlinearParameter {
  readonly kind: 'sigma' | 'pi';
  /** Whether it lies on Σ's diagonal. */
  readonly diagonal: boolean;
  /** Index into `Problem.random`. */
  readonly term: number;
  /** Index into `Agents.traits`, or with `byProduct` into `Agents.pairTraits`. */
  readonly trait: number;
  readonly byProduct?: boolean;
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
  /** Starting values, NaN where there are none. Coefficients that are concentrated out need none. */
  readonly starts?: Float64Array;
  /** The exogenous regressors, then the excluded instruments. */
  readonly instrumentNames: readonly string[];
  /** Q of Z = QR, where Z is the instruments less the absorbed effects, and Q′Q = I. */
  readonly basis: readonly Float64Array[];
  /** R, by rows. */
  readonly triangle: readonly Float64Array[];
  readonly effects: readonly Effect[];
}

/** The moments E[z (ξω − mean)] = 0, with the instruments z factored as in a linear equation. */
export interface CovarianceRestrictions extends Pick<LinearEquation, 'instrumentNames' | 'basis' | 'triangle'> {
  readonly mean: number;
}

/** Multi-product Bertrand pricing, and an equation for marginal costs. */
export interface Supply {
  readonly equation: LinearEquation;
  readonly type: 'linear' | 'log';
  /** Implied costs are clipped to these before they enter the equation. */
  readonly lower: number;
  readonly upper: number;
  readonly prices: Float64Array;
  /** One for each market. */
  readonly ownership: readonly Ownership[];
  /** ∂x/∂p for each linear term, undefined where price does not enter; and for each random term. */
  readonly linearSlopes: readonly (Float64Array | undefined)[];
  readonly randomSlopes: readonly Float64Array[];
  readonly covariance?: CovarianceRestrictions;
}

/** How to make other sets of draws, which measure the simulation error. */
export interface Resampling {
  readonly count: number;
  readonly seed: number;
  /** A random rule to draw from again; or else agents are bootstrapped, each with its run of nodes. */
  readonly draws:
    | { readonly rule: RandomRule; readonly size: number | undefined; readonly dimensions: number }
    | { readonly nodesPerAgent: number };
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
  readonly random: NamedColumns & { readonly distributions?: readonly Distribution[] };
  /** Σ's free entries by row, then Π's, then a user's interactions, whose term is a last, constant one. */
  readonly tastes: readonly TasteParameter[];
  readonly nests?: Nests & {
    readonly column: string;
    readonly labels: readonly string[];
    readonly rhos: readonly NonlinearParameter[];
  };
  readonly supply?: Supply;
  /** Default: `gmm`. */
  readonly estimator?: EstimatorName;
  /** These two may hold the user's functions, which no other thread can be sent. */
  readonly custom?: CustomEstimator;
  readonly extraMoments?: readonly ExtraMomentSet[];
  readonly divergence?: Divergence;
  readonly consumers?: Consumers;
  /** For `ml`: the endogenous column, less the absorbed effects. */
  readonly instrumented?: Float64Array;
  readonly micro?: Micro;
  readonly memory?: MemorySetting;
  /** The products' columns that a user's interactions read. */
  readonly interactedColumns?: readonly string[];
  /** The columns that do not instrument themselves. */
  readonly endogenous: readonly string[];
  /** Both are `robust` where absent. */
  readonly weighting?: CovarianceType;
  readonly standardErrors?: CovarianceType;
  /** The first W, in the user's units and order. */
  readonly weightingMatrix?: readonly (readonly number[])[];
  /** True where absent. */
  readonly centreMoments?: boolean;
  readonly resampling?: Resampling;
  /** Each row's cluster, from 0, where either is `clustered`. */
  readonly clusters?: Int32Array;
  /** Things that are legal but that the user should see. */
  readonly warnings: readonly string[];
}

/** θ: the tastes, then the ρs. */
export function nonlinearParameters({ tastes, nests }: Problem): NonlinearParameter[] {
  return [...tastes, ...(nests?.rhos ?? [])];
}

/** Demand, then costs if there are any. */
export function linearEquations({ demand, supply }: Problem): LinearEquation[] {
  return supply ? [demand, supply.equation] : [demand];
}

/** The entries of the lower-triangular root of the covariance of ξ and the price equation's error η. */
export const CHOLESKY_LABELS = ['xi,xi', 'eta,xi', 'eta,eta'];
