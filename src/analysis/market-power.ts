import { LuDecomposition, Matrix } from 'ml-matrix';
import type { Baseline } from './baseline.js';
import { negativeCostCaveat, quantityCaveat, surplusCaveat, upwardCaveat } from './caveats.js';
import { conditionSlopes } from './equilibrium.js';
import { byMarket, byPair, byProduct, type Figure, type MarketLabel, type PairLabel } from './figure.js';
import type { ProductLabel } from './labels.js';
import { concentration, ownershipOf, successors, weightOn, weightsAmong, type Merger } from './owners.js';

function fromMargins(
  baseline: Baseline,
  value: (margin: number, price: number, share: number) => number,
): Figure<ProductLabel> {
  const [prices, { shares }] = [baseline.economy.prices(), baseline.lineup];
  return {
    ...byProduct(baseline, () => baseline.margins().map((margin, row) => value(margin, prices[row], shares[row]))),
    warnings: () => negativeCostCaveat(baseline.costs()),
  };
}

export function marginalCosts(baseline: Baseline): Figure<ProductLabel> {
  return fromMargins(baseline, (margin, price) => price - margin);
}

export function markups(baseline: Baseline): Figure<ProductLabel> {
  return fromMargins(baseline, (margin, price) => margin / price);
}

export function profits(baseline: Baseline): Figure<ProductLabel> {
  return {
    ...fromMargins(baseline, (margin, _, share) => margin * share),
    warnings: () => [...negativeCostCaveat(baseline.costs()), ...quantityCaveat(baseline)],
  };
}

export function hhi(baseline: Baseline): Figure<MarketLabel> {
  return byMarket(baseline, () => concentration(baseline.lineup, baseline.ownership, baseline.lineup.shares));
}

export function consumerSurplus(baseline: Baseline): Figure<MarketLabel> {
  const { economy, lineup } = baseline;
  return {
    ...byMarket(baseline, () => economy.welfare().surplus),
    warnings() {
      const { upwardWeight } = economy.welfare();
      const markets = lineup.markets.map(({ id }, market) => ({ market: id, upwardWeight: upwardWeight[market] }));
      return [...surplusCaveat(baseline), ...upwardCaveat(markets)];
    },
  };
}

/** A⁻¹B, for a square A and a B of its height, both by rows. NaN if A is singular. */
export function solveSquare(a: Float64Array, b: Float64Array): Float64Array {
  const size = Math.sqrt(a.length);
  const factors = new LuDecomposition(Matrix.from1DArray(size, size, a));
  if (factors.isSingular()) return b.map(() => NaN);
  return Float64Array.from(factors.solve(Matrix.from1DArray(size, b.length / size, b)).to1DArray());
}

/** Entry (j, k) is dp_j/dc_k along the first-order conditions. */
export function passThrough(baseline: Baseline): Figure<PairLabel> {
  const { economy, ownership } = baseline;
  const matrices = (): Float64Array[] =>
    conditionSlopes(economy, { ownership, costs: baseline.costs() }).map(({ byPrice, byMargin }) =>
      solveSquare(byPrice, byMargin),
    );
  return { ...byPair(baseline, matrices, (_, { product }) => product), warnings: () => quantityCaveat(baseline) };
}

/** For the merging firms' products: the margins on the sales that each diverts to its new partners, per sale lost. */
export function upwardPricingPressure(baseline: Baseline, { merge }: { merge: Merger }): Figure<ProductLabel> {
  const { economy, lineup, ownership, spec } = baseline;
  const { codes, levels } = lineup.products.labels('firm_ids');
  const ownerOf = successors(merge, levels);
  const firms = Array.from(codes, (code) => ownerOf(levels[code]));
  const merged = ownershipOf(lineup, weightsAmong(spec.profitWeights, firms), firms);
  const buyers = new Set(levels.filter((firm) => ownerOf(firm) !== firm).map(ownerOf));
  const pressures = (): Float64Array => {
    const [margins, slopes] = [baseline.margins(), economy.shareSlopes('prices')];
    const values = new Float64Array(margins.length);
    lineup.markets.forEach(({ first, size }, t) => {
      for (let j = 0; j < size; j++)
        for (let k = 0; k < size; k++) {
          const gained = weightOn(merged[t], j, k) - weightOn(ownership[t], j, k);
          values[first + j] -= (gained * margins[first + k] * slopes[t][j * size + k]) / slopes[t][j * size + j];
        }
    });
    return values;
  };
  return byProduct(baseline, pressures, (row) => buyers.has(firms[lineup.inputRows[row]]));
}
