// What products after a change take from the baseline: unobserved quality, and costs.
import { ComputationError } from '../base/errors.js';
import { largestMagnitude } from '../base/linear-algebra.js';
import type { DesignColumn } from '../data/formula/design.js';
import { count, quote } from '../data/wording.js';
import { levelMeans, type Effect } from '../model/absorb.js';
import { gather, sum } from '../model/build/groups.js';
import { categoriesOf, observedCodes, refuseNewLevels, termValues, type Assortment } from './assortment.js';
import type { Baseline } from './baseline.js';
import { costTerms } from './caveats.js';
import { marketOfRows, rowsIn } from './lineup.js';

const MOST_SWEEPS = 10_000;

/** Splits a column into each effect's value at each level, and what is left, by backfitting. */
function decompose(column: Float64Array, effects: readonly Effect[]): { levels: Float64Array[]; rest: Float64Array } {
  const rest = column.slice();
  const levels = effects.map(({ sizes }) => new Float64Array(sizes.length));
  const negligible = 1e-13 * largestMagnitude(column);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let moved = 0;
    effects.forEach((effect, e) => {
      const means = levelMeans(rest, effect);
      means.forEach((mean, level) => (levels[e][level] += mean));
      for (let row = 0; row < rest.length; row++) rest[row] -= means[effect.codes[row]];
      moved = Math.max(moved, largestMagnitude(means));
    });
    if (moved <= negligible) return { levels, rest };
  }
  throw new ComputationError('The absorbed effects could not be told apart. Give each new product a column "like".');
}

/** Gives ξ plus the absorbed effects, at the baseline's parameters. With a revised table, the baseline has all markets. */
export function inheritQuality(baseline: Baseline, assortment: Assortment, warnings: string[]): () => Float64Array {
  const { lineup, origins, donors, xi } = assortment;
  const observed = baseline.lineup.products;
  if (lineup.products === observed) return () => gather(baseline.unobserved, donors);
  const { effects } = baseline.problem.demand;
  const codes = (baseline.spec.absorb ?? []).map((name, e) => {
    const staying = lineup.inputRows.filter((_, row) => origins[row] >= 0);
    refuseNewLevels(observed, lineup.products, name, staying);
    const own = observedCodes(observed, lineup.products, name, lineup.inputRows).map((code, row) =>
      code < 0 && donors[row] >= 0 ? effects[e].codes[donors[row]] : code,
    );
    const unknown = own.filter((code) => code < 0).length;
    const moved = own.filter((code, row) => origins[row] >= 0 && code !== effects[e].codes[origins[row]]).length;
    if (unknown > 0)
      warnings.push(
        `The mean effect of ${quote(name)} stands in for ${count(unknown, 'new product')} of a level that the fit has not seen. A column "like" or "xi" sets the quality.`,
      );
    if (moved > 0)
      warnings.push(`The absorbed effect of ${quote(name)} changes with that column for ${count(moved, 'product')}.`);
    return own;
  });
  const rebuilt = [...donors.keys()].filter(
    (row) =>
      donors[row] < 0 ||
      Number.isFinite(xi?.[row]) ||
      codes.some((own, e) => own[row] !== effects[e].codes[donors[row]]),
  );
  return () => {
    const quality = gather(baseline.unobserved, donors);
    if (rebuilt.length === 0) return quality;
    const { levels, rest } = decompose(baseline.unobserved, effects);
    const means = effects.map(({ codes: ofRow }, e) => sum(gather(levels[e], ofRow)) / ofRow.length);
    for (const row of rebuilt) {
      quality[row] = xi && Number.isFinite(xi[row]) ? xi[row] : (rest[donors[row]] ?? 0);
      codes.forEach((own, e) => (quality[row] += levels[e][own[row]] ?? means[e]));
    }
    return quality;
  };
}

/** The terms of the cost equation that a table can change, by their place in γ. Quantities are held. */
export function costShifters(baseline: Baseline): Map<number, DesignColumn> {
  const shares = baseline.lineup.products.resolve('shares');
  return new Map([...costTerms(baseline).entries()].filter(([, { uses }]) => !uses.includes(shares)));
}

/** Gives costs after the change from those before: a product's own, or its market's mean, moved by the cost equation. */
export function inheritCosts(
  baseline: Baseline,
  { lineup, donors, costs: given }: Assortment,
  warnings: string[],
): (before: Float64Array) => Float64Array {
  const observed = baseline.lineup;
  if (lineup.products === observed.products) return (before) => gather(before, donors);
  const terms = costShifters(baseline);
  for (const name of categoriesOf([...terms.values()]))
    refuseNewLevels(observed.products, lineup.products, name, lineup.inputRows);
  const shifters = [...terms].map(([k, term]) => ({
    k,
    before: gather(term.values, observed.inputRows),
    after: termValues(term, lineup.products, lineup.inputRows),
  }));
  const guessed = donors.filter((donor, row) => donor < 0 && !Number.isFinite(given?.[row])).length;
  if (guessed > 0) {
    warnings.push(
      `The market's mean marginal cost${terms.size > 0 ? ', moved by the cost equation,' : ''} stands in for ` +
        `${count(guessed, 'new product')}. A column "like" or "marginal_costs" sets the cost.`,
    );
  }
  const [rivals, marketOf] = [
    new Map(observed.markets.map((market) => [market.id, rowsIn(market)])),
    marketOfRows(lineup),
  ];
  const logged = baseline.problem.supply?.type === 'log';
  return (costs) =>
    Float64Array.from(donors, (donor, row) => {
      if (given && Number.isFinite(given[row])) return given[row];
      const peers = donor >= 0 ? [donor] : (rivals.get(lineup.markets[marketOf[row]].id) ?? []);
      let total = 0;
      for (const peer of peers) {
        const shift = shifters.reduce(
          (all, { k, before, after }) => all + baseline.gamma[k] * (after[row] - before[peer]),
          0,
        );
        total += logged ? costs[peer] * Math.exp(shift) : costs[peer] + shift;
      }
      return total / peers.length;
    });
}
