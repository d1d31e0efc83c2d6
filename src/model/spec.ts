import type { TableInput } from '../data/table.js';
import type { Distribution, MemorySetting } from '../derivatives/demand-data.js';
import type { Integration } from '../integration/rule.js';
import type { Integrator, Interaction } from './extensions.js';
import type { MicroSpec } from './micro.js';
import type { CustomEstimator, ExtraMoments } from './user-terms.js';

/** Labelled, `{"prices,prices": 2.4}`, where each entry named is free; or a matrix, where zeros are fixed. */
export type StartingValues = Readonly<Record<string, number>> | readonly (readonly number[])[];

/** `[lower, upper]` by label, with null for no bound. */
export type Bounds = Readonly<Record<string, readonly (number | null)[]>>;

export const COVARIANCE_TYPES = ['robust', 'clustered', 'unadjusted'] as const;
export type CovarianceType = (typeof COVARIANCE_TYPES)[number];

/** Those that use a sample of consumers. */
export const CONSUMER_ESTIMATORS = ['cler', 'cheap-cler', 'mdle', 'share-constraint', 'mixed-logit'] as const;
export const ESTIMATORS = ['gmm', 'el', 'ml', ...CONSUMER_ESTIMATORS] as const;
export type EstimatorName = (typeof ESTIMATORS)[number] | 'custom';
export const DIVERGENCES = ['empirical', 'exponential-tilting', 'continuously-updated'] as const;
export type Divergence = (typeof DIVERGENCES)[number];

/** Makes excluded instruments from a formula of characteristics, or holds their values by name. */
export type InstrumentBuilder =
  | { readonly type: 'sums'; readonly characteristics: string }
  | { readonly type: 'local' | 'quadratic'; readonly characteristics: string; readonly interact?: boolean }
  | { readonly type: 'given'; readonly columns: Readonly<Record<string, readonly number[]>> };

export interface OptimalInstrumentOptions {
  /** The errors to average over: zero, normal, or resampled. Default: `approximate`. */
  readonly method?: 'approximate' | 'normal' | 'empirical';
  /** Default: 100. */
  readonly draws?: number;
  /** Default: the spec's. */
  readonly seed?: number;
}

/** The data and the model: all that a `Problem` is built from. */
export interface ModelSpec {
  /** A row for each product in each market. */
  readonly products: TableInput;
  /** A row for each simulated consumer in each market. */
  readonly agents?: TableInput;
  /** A row for each agent and product in each market, with the demographics that vary by product. */
  readonly agentProducts?: TableInput;
  /** Your names for the standard columns, such as `{"city": "market_ids"}`. */
  readonly columns?: Readonly<Record<string, string>>;
  /** Formula for the characteristics in mean utility. */
  readonly linear: string;
  /** Formula for the characteristics with random coefficients. */
  readonly random?: string;
  /** Formula over the agents' columns. */
  readonly demographics?: string;
  /** The columns whose fixed effects are absorbed. */
  readonly absorb?: readonly string[];
  /** Columns that cannot instrument themselves. Default: `prices`. */
  readonly endogenous?: readonly string[];
  /** Excluded instruments. Default: every `demand_instruments*` column. */
  readonly instruments?: readonly string[];
  /** Further excluded instruments, for demand and for costs. */
  readonly builtInstruments?: readonly InstrumentBuilder[];
  readonly builtSupplyInstruments?: readonly InstrumentBuilder[];
  /** Default: `gmm`. */
  readonly estimator?: (typeof ESTIMATORS)[number] | CustomEstimator;
  /** Your own moments, which join those of GMM. */
  readonly extraMoments?: readonly ExtraMoments[];
  /** A row for each sampled consumer: `market_ids`, `choice` (empty for the outside good) and the demographics. */
  readonly consumers?: TableInput;
  /** The products' column that holds the market's population. */
  readonly marketSize?: string;
  /** The rule for each consumer's unobserved tastes. Default: `product` of size 11. */
  readonly consumerIntegration?: Integration | Integrator;
  /** The member of the family for `el`. Default: `empirical`. */
  readonly divergence?: Divergence;
  /** Default: a diagonal Σ, from a data-driven start. */
  readonly sigma?: StartingValues;
  readonly pi?: StartingValues;
  /** Each random term's column of draws. Default: `nodes0…`, over the terms that have a free column of Σ. */
  readonly nodes?: Readonly<Record<string, string>>;
  /** Each random term's distribution. Default: `normal`. */
  readonly distributions?: Readonly<Record<string, Distribution>>;
  /** The column of nests. Default, where `rho` is given: `nesting_ids`. */
  readonly nesting?: string;
  /** The starting ρ: one for all nests, or one for each, by label or in sorted order. */
  readonly rho?: number | number[] | Record<string, number>;
  /** Starting values of linear coefficients that are searched, as those on price are with a supply side. */
  readonly beta?: Readonly<Record<string, number>>;
  /** Formula for marginal costs, which adds a supply side. */
  readonly costs?: string;
  /** Default: `linear`. */
  readonly costsType?: 'linear' | 'log';
  /** `[lower, upper]`, to which implied costs are clipped. */
  readonly costsBounds?: readonly (number | null)[];
  /** Columns whose fixed effects are absorbed in costs. */
  readonly costsAbsorb?: readonly string[];
  /** Excluded instruments for costs. Default: every `supply_instruments*` column. */
  readonly supplyInstruments?: readonly string[];
  /** The weight that a firm puts on another's profit, `{"1": {"2": 0.5}}`. Default: none. */
  readonly profitWeights?: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** Formula for z in the restrictions E[z (ξω − covarianceMean)] = 0. */
  readonly covarianceInstruments?: string;
  /** Default: 0. */
  readonly covarianceMean?: number;
  /** Surveys, and the statistics from them that the model should match. */
  readonly micro?: MicroSpec;
  /** A rule that makes the draws, where no table gives them. */
  readonly integration?: Integration | Integrator;
  /** Your own terms of utility, by name. Each has a coefficient under that name in `pi`. */
  readonly interactions?: Readonly<Record<string, Interaction>>;
  /** Whether each market's products × draws are kept between passes. Default: by size. */
  readonly memory?: MemorySetting;
  /** The moments' covariance behind each updated weighting matrix. Default: `robust`. */
  readonly weighting?: CovarianceType;
  /** Default: `robust`. */
  readonly standardErrors?: CovarianceType;
  /** The first step's W, over the moments in the order of a fit's `moments.labels`. Default: (Z′Z/N)⁻¹. */
  readonly weightingMatrix?: readonly (readonly number[])[];
  /** Whether the moments are centred before W is updated. Default: true. */
  readonly centreMoments?: boolean;
  /** How many times to resample the draws, to count simulation error in updated weights and in standard errors. */
  readonly resampleDraws?: number;
  /** The products' column to cluster by. Default: `clustering_ids`. */
  readonly clusters?: string;
  /** The seed of all randomness. Default: 0. */
  readonly seed?: number;
  readonly bounds?: {
    readonly sigma?: Bounds;
    readonly pi?: Bounds;
    readonly beta?: Bounds;
    readonly gamma?: Bounds;
    readonly rho?: (number | null)[] | Bounds;
  };
}

export const METHODS = ['mpec', 'nfp'] as const;
export type Method = (typeof METHODS)[number];
export const INNER_LOOPS = ['newton', 'squarem', 'contraction'] as const;
export const FORMULATIONS = ['compact', 'lifted'] as const;
export type Formulation = (typeof FORMULATIONS)[number];
export const SOLVERS = ['ipopt', 'builtin'] as const;
export const MAX_THREADS = 256;
export const MAX_STARTS = 100_000;

export interface SolverOptions {
  /** On the solver's scaled optimality error. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  readonly maxSeconds?: number;
  /** Default: `exact`. */
  readonly hessian?: 'exact' | 'limited-memory';
  /** Ipopt's own options, which override those above. */
  readonly ipopt?: Readonly<Record<string, string | number>>;
}

/** The model, and how to estimate it: all that a spec file can say. */
export interface EstimationSpec extends ModelSpec {
  /** GMM steps; 0 evaluates at the starting values. Default: 2. */
  readonly steps?: number;
  /** Update W once, at the starting values, before the first step. */
  readonly updateWeightsAtStart?: boolean;
  /** Formula for the characteristics whose mean tastes are recovered from the absorbed effects. */
  readonly minimumDistance?: string;
  /** Estimate a second time, with optimal instruments built at the first estimates. */
  readonly optimalInstruments?: OptimalInstrumentOptions;
  readonly method?: Method;
  /** How shares are inverted. Default: `newton`. */
  readonly innerLoop?: (typeof INNER_LOOPS)[number];
  /** Default: 1. */
  readonly starts?: number;
  readonly formulation?: Formulation;
  readonly solver?: (typeof SOLVERS)[number];
  /** Default: all cores. */
  readonly threads?: number;
  readonly solverOptions?: SolverOptions;
}

export function estimatorName({ estimator = 'gmm' }: Pick<ModelSpec, 'estimator'>): EstimatorName {
  return typeof estimator === 'string' ? estimator : 'custom';
}

export function usesConsumers({ estimator }: Pick<ModelSpec, 'estimator'>): boolean {
  return CONSUMER_ESTIMATORS.some((name) => name === estimator);
}
