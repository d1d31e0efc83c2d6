import { Baseline, type Estimated } from '../analysis/baseline.js';
import { bootstrap, resample, type Bootstrap, type BootstrapOptions, type Resampling } from '../analysis/bootstrap.js';
import type { Changes } from '../analysis/changes.js';
import { counterfactual, type Counterfactual } from '../analysis/counterfactual.js';
import { effects, type EffectLabel } from '../analysis/effects.js';
import { tabulate, type Figure, type MarketLabel, type Valued } from '../analysis/figure.js';
import type { Id } from '../analysis/lineup.js';
import { MEASURES, type LabelOf, type MeasureName } from '../analysis/measures.js';
import type { Merger } from '../analysis/owners.js';
import { Scenario } from '../analysis/scenario.js';
import { ComputationError, InputError } from '../base/errors.js';
import { isRecord } from '../data/table.js';
import { quote, suggest } from '../data/wording.js';
import type { EstimationResult } from '../estimation/result.js';
import { checkOptions } from './analysis-options.js';
import type { FittedModel } from './fitted-model.js';

interface InMarkets {
  /** All of them by default. */
  readonly markets?: readonly Id[];
}

type Rows<Name extends MeasureName> = Valued<LabelOf<Name>>[];

/** What the estimates imply. Rows keep the order of the products' table. */
export interface Measures {
  /** Of `product`'s share in `other`'s price, or in its column `of`. With `own`, only where the two are the same. */
  elasticities(options?: InMarkets & { readonly of?: string; readonly own?: boolean }): Rows<'elasticities'>;
  /** Of the inside goods' total share, as all prices, or all of the column `of`, rise in proportion. */
  aggregateElasticities(options?: InMarkets & { readonly of?: string }): Rows<'aggregateElasticities'>;
  /** The part of `product`'s lost sales that goes to `other`, which is null for the outside good. */
  diversion(options?: InMarkets & { readonly longRun?: boolean }): Rows<'diversion'>;
  /** Each simulated consumer's chance of choosing each product. */
  probabilities(options?: InMarkets): Rows<'probabilities'>;
  /** Those that Bertrand pricing implies, never clipped. */
  marginalCosts(options?: InMarkets): Rows<'marginalCosts'>;
  /** (p − c)/p. */
  markups(options?: InMarkets): Rows<'markups'>;
  /** (p − c)·s, so per unit of market size. */
  profits(options?: InMarkets): Rows<'profits'>;
  /** From the firms' shares of the inside goods, up to 10,000. */
  hhi(options?: InMarkets): Rows<'hhi'>;
  /** In the units of price, per unit of market size. */
  consumerSurplus(options?: InMarkets): Rows<'consumerSurplus'>;
  /** The derivative of `product`'s price in `other`'s cost. */
  passThrough(options?: InMarkets): Rows<'passThrough'>;
  /** In the units of price, for the merging firms' products. `{merge: {2: 1}}` merges firm 2 into firm 1. */
  upwardPricingPressure(options: InMarkets & { readonly merge: Merger }): Rows<'upwardPricingPressure'>;
}

/** One measure's name, with its options. */
type MeasureRequest = { readonly [Name in MeasureName]?: Parameters<Measures[Name]>[0] };

export interface Analysis extends Measures {
  /** Prices, shares, profits and surplus, before and after any mix of changes. */
  counterfactual(changes?: Changes): Counterfactual;
  /** Intervals for a measure, `'markups'` or `{elasticities: {own: true}}`, or for `{counterfactual: changes}`. */
  bootstrap(figure: { readonly counterfactual: Changes }, options?: BootstrapOptions): Bootstrap<EffectLabel>;
  bootstrap<Name extends MeasureName>(figure: Name, options?: BootstrapOptions): Bootstrap<LabelOf<Name>>;
  bootstrap<Request extends MeasureRequest>(
    figure: Request,
    options?: BootstrapOptions,
  ): Bootstrap<LabelOf<keyof Request & MeasureName>>;
}

interface Source {
  readonly result: EstimationResult;
  readonly model: FittedModel;
}

function estimated({ result, model }: Source): Estimated {
  if (result.converged || result.status === 'evaluated') return { result, spec: model.spec, problem: model.problem };
  throw new ComputationError(
    `The fit did not converge (${result.status}), so it gives no figures. Estimate again; or, to use these values ` +
      'all the same, start from them with "steps": 0.',
  );
}

function withBaseline<T>(source: Source, markets: InMarkets['markets'], use: (baseline: Baseline) => T): T {
  const baseline = new Baseline(estimated(source), markets);
  try {
    return use(baseline);
  } finally {
    baseline.close();
  }
}

function withMeasure<T>(
  source: Source,
  name: MeasureName,
  options: InMarkets,
  use: (figure: Figure<MarketLabel>, baseline: Baseline) => T,
): T {
  checkOptions(name, options);
  const build = MEASURES[name] as (baseline: Baseline, options: object) => Figure<MarketLabel>;
  return withBaseline(source, options.markets, (baseline) => use(build(baseline, options), baseline));
}

function withScenario<T>(source: Source, changes: Changes, use: (scenario: Scenario) => T): T {
  checkOptions('counterfactual', changes);
  // A revised product may take an absorbed effect that only other markets show.
  const markets = changes.products === undefined ? changes.markets : undefined;
  return withBaseline(source, markets, (baseline) => use(new Scenario(baseline, changes)));
}

/** @internal A measure's rows, with what their reader should know. */
export function measureWithWarnings(
  source: Source,
  name: MeasureName,
  options: object = {},
): { rows: Valued<MarketLabel>[]; warnings: string[] } {
  return withMeasure(source, name, options, (figure) => ({
    rows: tabulate(figure),
    warnings: figure.warnings?.() ?? [],
  }));
}

/** @internal Lends the draws behind `fit.bootstrap(request, options)`. */
export function withResampling<T>(
  source: Source,
  request: unknown,
  options: BootstrapOptions,
  use: (resampling: Resampling<object>) => T,
): T {
  checkOptions('bootstrap', options);
  const entries =
    typeof request === 'string' ? [[request, {}] as const] : Object.entries(isRecord(request) ? request : {});
  if (entries.length !== 1) {
    throw new InputError(
      'bootstrap: name one figure, such as "markups", {elasticities: {own: true}} or {counterfactual: {merge: {2: 1}}}.',
    );
  }
  const [[name, own = {}]] = entries as [string, InMarkets?][];
  const run = (figure: Figure<{ market: string | null }>, baseline: Baseline): T =>
    use(resample<object>(baseline, source.result.covariance, figure, tabulate(figure), options));
  if (name === 'counterfactual')
    return withScenario(source, own, (scenario) => run(effects(scenario), scenario.baseline));
  if (Object.hasOwn(MEASURES, name)) return withMeasure(source, name as MeasureName, own, run);
  const names = [...Object.keys(MEASURES), 'counterfactual'];
  throw new InputError(`bootstrap: there is no figure ${quote(name)}. ${suggest(name, names)}`);
}

/** @internal */
export function analysisOf(source: Source): Analysis {
  const names = Object.keys(MEASURES) as MeasureName[];
  const measures = Object.fromEntries(
    names.map((name) => [name, (options: InMarkets = {}) => withMeasure(source, name, options, tabulate)]),
  ) as unknown as Measures;
  return {
    ...measures,
    counterfactual: (changes = {}) => withScenario(source, changes, counterfactual),
    bootstrap: ((request: unknown, options: BootstrapOptions = {}) =>
      withResampling(source, request, options, bootstrap)) as Analysis['bootstrap'],
  };
}
