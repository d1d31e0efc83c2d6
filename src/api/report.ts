import { findIds, observedLineup, type Id, type Lineup } from '../analysis/lineup.js';
import { ComputationError, InputError } from '../base/errors.js';
import { checkOptions, type OptionRule } from '../data/options.js';
import { isRecord, toTable } from '../data/table.js';
import type { Market, Problem } from '../model/problem.js';
import type { EstimationSpec } from '../model/spec.js';
import type { Scenario } from '../report/html/counterfactual.js';
import { MAX_HEAT_MAP_PRODUCTS, type ElasticityMatrix } from '../report/html/heat-map.js';
import { Omission, reportPage } from '../report/html/page.js';
import { withoutFolders } from '../report/html/specification.js';
import type { Fit } from './fit.js';
import type { FittedModel } from './fitted-model.js';

export interface ReportOptions {
  /** The market of the heat map. Default: the first. */
  readonly market?: Id;
  /** What `fit.counterfactual` takes. */
  readonly counterfactual?: Parameters<Fit['counterfactual']>[0];
}

const RULES: Record<keyof ReportOptions, OptionRule> = {
  market: [(value) => typeof value === 'string' || typeof value === 'number', 'one id, as text or a number'],
  counterfactual: [isRecord, 'an object of changes, such as {"merge": {"2": "1"}}'],
};

/** Among the market's largest products, in the order of the table. */
function elasticityMatrix(fit: Fit, { shares }: Problem, { id, first, size }: Market): ElasticityMatrix {
  const pairs = fit.elasticities({ markets: [id] });
  const kept = Array.from({ length: size }, (_, j) => j)
    .sort((j, k) => shares[first + k] - shares[first + j])
    .slice(0, MAX_HEAT_MAP_PRODUCTS)
    .sort((j, k) => j - k);
  return {
    market: id,
    productCount: size,
    products: kept.map((j) => pairs[j * size].product),
    cells: kept.flatMap((j, row) => kept.map((k, column) => ({ row, column, value: pairs[j * size + k].value }))),
  };
}

/** The part, or the reason that it cannot be computed. */
function attempt<Part>(spec: EstimationSpec, compute: () => Part): Part | Omission {
  try {
    return compute();
  } catch (error) {
    if (error instanceof InputError || error instanceof ComputationError)
      return new Omission(withoutFolders(error.message, spec));
    throw error;
  }
}

function scenarioOf(fit: Fit, changes: NonNullable<ReportOptions['counterfactual']>): Scenario {
  const outcome = fit.counterfactual(changes);
  const described = { ...changes, products: changes.products && toTable(changes.products, 'a new table') };
  return { changes: described, outcome };
}

function lacksPrice({ products, linearTerms, randomTerms }: Lineup): Omission | undefined {
  const priced = [...linearTerms, ...randomTerms].some(({ uses }) => uses.includes(products.resolve('prices')));
  return priced ? undefined : new Omission('No term of utility uses prices.');
}

function lacksFirms({ products }: Lineup): Omission | undefined {
  return products.has('firm_ids')
    ? undefined
    : new Omission('The products have no firm_ids to say who sets each price.');
}

/** A fit's page, and whether all on it converged. Bad options are errors; what the model cannot support is left out. */
export function reportOf(
  fit: Fit,
  { spec, problem }: FittedModel,
  options: ReportOptions = {},
): { page: string; converged: boolean } {
  checkOptions('report', options, RULES);
  const { market, counterfactual: changes } = options;
  const ids = problem.markets.map(({ id }) => id);
  const shown = problem.markets[market === undefined ? 0 : findIds([market], ids, 'report', 'market')[0]];
  const failed = fit.converged || fit.status === 'evaluated' ? undefined : new Omission('The fit did not converge.');
  const lineup = observedLineup(spec, problem);
  const noDemandCurve = failed ?? lacksPrice(lineup);
  const valuesOf = (rows: readonly { value: number }[]): number[] => rows.map(({ value }) => value);
  const scenario = changes === undefined ? undefined : (failed ?? scenarioOf(fit, changes));
  const page = reportPage({
    result: fit,
    spec,
    scenario,
    elasticities: noDemandCurve ?? attempt(spec, () => elasticityMatrix(fit, problem, shown)),
    ownElasticities: noDemandCurve ?? attempt(spec, () => valuesOf(fit.elasticities({ own: true }))),
    markups: noDemandCurve ?? lacksFirms(lineup) ?? attempt(spec, () => valuesOf(fit.markups())),
  });
  return { page, converged: !failed && (!scenario || ('outcome' in scenario && scenario.outcome.converged)) };
}
