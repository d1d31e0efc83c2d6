// A counterfactual's changes as one figure, for the bootstrap.
import { ComputationError } from '../base/errors.js';
import { listNames } from '../data/wording.js';
import { Comparison, type Compared } from './comparison.js';
import { describe } from './counterfactual.js';
import type { Figure } from './figure.js';
import { hasFailed, type Scenario } from './scenario.js';

/** Labels that do not apply to the scope are null. */
export interface EffectLabel {
  readonly scope: 'all' | 'market' | 'firm' | 'product';
  /** Such as `priceChange`: after less before. */
  readonly figure: string;
  readonly market: string | null;
  readonly product: string | null;
  readonly firm: string | null;
}

interface Series {
  readonly scope: EffectLabel['scope'];
  readonly figure: string;
  readonly values: Float64Array;
}

function seriesOf({ meanPriceChange, markets, firms, products, taxRevenue }: Compared, taxed: boolean): Series[] {
  const changes = (scope: Series['scope'], sides: Record<string, readonly Float64Array[]>): Series[] =>
    Object.entries(sides).map(([name, [before, after]]) => ({
      scope,
      figure: `${name}Change`,
      values: after.map((value, at) => value - before[at]),
    }));
  const { price, share, profit } = products;
  return [
    { scope: 'all', figure: 'meanPriceChange', values: Float64Array.of(meanPriceChange) },
    ...changes('market', markets),
    ...(taxed ? [{ scope: 'market', figure: 'taxRevenue', values: taxRevenue } as const] : []),
    ...changes('firm', firms),
    ...changes('product', { price, share, profit }),
    // A new product has no change in price.
    {
      scope: 'product',
      figure: 'priceAfter',
      values: price[1].map((value, at) => (Number.isNaN(price[0][at]) ? value : NaN)),
    },
  ];
}

/** Those that exist at the estimates, where no market may fail. In a draw, a market that fails has none. */
export function effects(scenario: Scenario): Figure<EffectLabel> {
  const comparison = new Comparison(scenario);
  const atEstimates = comparison.compare(scenario.solve());
  const failures = comparison.markets.filter((_, t) => hasFailed(atEstimates.statuses[t])).map(({ market }) => market);
  if (failures.length > 0) {
    throw new ComputationError(
      `There is no equilibrium to bootstrap at the estimates in ${listNames(failures)}. Ask for other markets.`,
    );
  }
  const taxed = scenario.changes.taxes !== undefined;
  const owners = { all: [{}], market: comparison.markets, firm: comparison.firms, product: comparison.products };
  const placeOf = new Map(comparison.markets.map(({ market }, t) => [market as string | null, t]));
  const cells = seriesOf(atEstimates, taxed).flatMap(({ scope, figure, values }, series) =>
    (owners[scope] as Partial<EffectLabel>[]).flatMap(({ market = null, product = null, firm = null }, at) =>
      Number.isFinite(values[at])
        ? [{ label: { scope, figure, market, product, firm }, series, at, market: placeOf.get(market) ?? 0 }]
        : [],
    ),
  );
  return {
    labels: cells.map(({ label }) => label),
    values() {
      const compared = comparison.compare(scenario.solve());
      const [all, failed, values] = [
        seriesOf(compared, taxed),
        compared.statuses.map(hasFailed),
        new Float64Array(cells.length),
      ];
      cells.forEach(({ series, at, market }, cell) => (values[cell] = failed[market] ? NaN : all[series].values[at]));
      return values;
    },
    warnings: () => describe(scenario, comparison, atEstimates).warnings,
  };
}
