// What a reader of costs and surplus should know.
import { derivativeOf } from '../data/formula/calculus.js';
import { buildDesign, type DesignColumn } from '../data/formula/design.js';
import { count, listNames } from '../data/wording.js';
import type { Baseline } from './baseline.js';

/** The terms of the cost equation, in the order of γ. */
export function costTerms({ spec, problem, lineup }: Baseline): DesignColumn[] {
  if (!problem.supply || spec.costs === undefined) return [];
  return buildDesign(spec.costs, 'costs', lineup.products, problem.supply.equation.effects.length > 0);
}

export function quantityCaveat(baseline: Baseline): string[] {
  const shares = baseline.lineup.products.resolve('shares');
  if (!costTerms(baseline).some(({ uses }) => uses.includes(shares))) return [];
  return ['Costs depend on quantity in this model, but marginal costs are held at those of the observed shares.'];
}

export function negativeCostCaveat(costs: Float64Array): string[] {
  const negative = costs.filter((cost) => cost < 0).length;
  return negative > 0 ? [`The implied marginal cost is negative for ${count(negative, 'product')}.`] : [];
}

/** Surplus is exact where each consumer has one marginal utility of money. */
export function surplusCaveat({ lineup }: Baseline): string[] {
  const { products, linearTerms, randomTerms, tastes } = lineup;
  const varies = (term: DesignColumn): boolean =>
    derivativeOf(term, products, 'prices')?.some((slope, _, all) => slope !== all[0]) ?? false;
  const paired = tastes.some(
    ({ byProduct, term }) => byProduct && randomTerms[term].uses.includes(products.resolve('prices')),
  );
  if (!paired && ![...linearTerms, ...randomTerms].some(varies)) return [];
  return [
    'Consumer surplus is approximate: utility is not linear in price with one slope for all products, so each ' +
      "consumer's slope is averaged over their purchases.",
  ];
}

export function upwardCaveat(markets: readonly { market: string; upwardWeight: number | null }[]): string[] {
  const found = markets.filter(({ upwardWeight }) => (upwardWeight ?? 0) > 0);
  if (found.length === 0) return [];
  const most = found.reduce((largest, { upwardWeight }) => Math.max(largest, upwardWeight ?? 0), 0);
  const names = found.map(({ market }) => market);
  return [
    `Demand slopes upward for consumers of weight up to ${most.toPrecision(3)} in ${count(found.length, 'market')}: ` +
      `${listNames(names)}. Their surplus has no meaning, and profit there has at best a local maximum.`,
  ];
}
