import { InputError } from '../base/errors.js';
import { toTable } from '../data/table.js';
import type { Ownership } from '../derivatives/demand-data.js';
import { gather, sum } from '../model/build/groups.js';
import type { Market } from '../model/problem.js';
import { assort, type Assortment } from './assortment.js';
import type { Baseline } from './baseline.js';
import { choosingColumns, costChanges, taxesOn, type Changes } from './changes.js';
import type { Economy } from './economy.js';
import { marginsAt, solvePrices, type Competition } from './equilibrium.js';
import { costShifters, inheritCosts, inheritQuality } from './inheritance.js';
import { findIds, findMarkets } from './lineup.js';
import { approximatePrices, secondOrderHolds } from './optimality.js';
import { concentration, ownershipOf, successors, weightsAmong } from './owners.js';
import { reviseTable, unrevised, type Revision } from './revised-table.js';
import { select } from './selection.js';

/** On a first-order condition, relative to the product's share. */
const LARGEST_RESIDUAL = 1e-8;
/** Below this a market's figures are lost to underflow. */
const LEAST_INSIDE_SHARE = 1e-150;

/** `not-a-maximum`: the first-order conditions hold, but some firm's second-order conditions do not. */
export type MarketStatus = 'equilibrium' | 'held' | 'approximate' | 'empty' | 'not-converged' | 'not-a-maximum';

export function hasFailed(status: MarketStatus): boolean {
  return status === 'not-converged' || status === 'not-a-maximum';
}

/** One side of a comparison, by a lineup's rows and markets. Without firms, costs and concentration are NaN. */
export interface State {
  readonly prices: Float64Array;
  readonly shares: Float64Array;
  readonly costs: Float64Array;
  /** On each unit sold, and what is left of the price after that and the cost. */
  readonly taxes: Float64Array;
  readonly margins: Float64Array;
  readonly surplus: Float64Array;
  readonly upwardWeight: Float64Array;
  readonly hhi: Float64Array;
}

interface Search {
  readonly statuses: readonly MarketStatus[];
  readonly residuals?: Float64Array;
}

export interface Outcome extends Search {
  readonly before: State;
  /** Absent if nothing is left on sale. */
  readonly after?: State;
}

function revise(baseline: Baseline, changes: Changes): Revision {
  const { lineup, spec, problem } = baseline;
  if (changes.products === undefined) return unrevised(lineup.products);
  if (spec.interactions) {
    throw new InputError(
      'products: interactions are not evaluated again for a revised table. State them with "demographics" and "pi" instead.',
    );
  }
  return reviseTable(lineup.products, toTable(changes.products, 'products'), {
    terms: [...lineup.linearTerms, ...lineup.randomTerms, ...costShifters(baseline).values()],
    ids: [...(spec.absorb ?? []), ...(problem.nests ? [problem.nests.column] : []), ...choosingColumns(changes)],
  });
}

function stateOf(economy: Economy, competition: Competition, hasFirms: boolean): State {
  const { lineup } = economy;
  const welfare = economy.welfare();
  const [prices, shares] = [economy.prices(), economy.pricing.shares.slice()];
  const hhi = hasFirms ? concentration(lineup, competition.ownership, shares) : welfare.surplus.map(() => NaN);
  const { costs, unitTaxes, taxRates } = competition;
  const taxes = prices.map((price, row) => price - (price - (unitTaxes?.[row] ?? 0)) / (1 + (taxRates?.[row] ?? 0)));
  return { prices, shares, costs, taxes, margins: marginsAt(prices, competition), hhi, ...welfare };
}

/** A set of changes to a baseline, which can be solved again whenever the baseline's parameters move. */
export class Scenario {
  /** The baseline's markets that are compared. */
  readonly markets: readonly Market[];
  readonly assortment: Assortment;
  readonly warnings: string[];
  /** Who owns a firm's products after the mergers. */
  readonly ownerOf: (firm: string) => string = (firm) => firm;
  /** With prices held, shares and surplus need no firms. */
  private readonly hasFirms: boolean;
  private readonly rules: Omit<Competition, 'costs'>;
  private readonly economy: Economy | undefined;
  private readonly quality: () => Float64Array;
  private readonly costs: (before: Float64Array) => Float64Array;

  /** With `changes.products`, the baseline must have all the markets. */
  constructor(
    readonly baseline: Baseline,
    readonly changes: Changes,
  ) {
    const { merge, holdFirms, profitWeights, prices } = changes;
    if (holdFirms && prices === 'hold')
      throw new InputError('holdFirms: all prices are held already. Give one or the other.');
    const revision = revise(baseline, changes);
    const removals = (changes.remove ?? []).map((where) => select(revision.products, where, 'remove'));
    this.warnings = [...revision.warnings];
    this.markets = findMarkets(baseline.lineup, changes.markets);
    this.assortment = assort(baseline, revision, this.markets, (row) => !removals.some((removed) => removed[row]));
    const { lineup } = this.assortment;
    this.hasFirms =
      lineup.products.has('firm_ids') || prices !== 'hold' || Boolean(merge ?? profitWeights ?? changes.costs);
    let ownership: readonly Ownership[] = [];
    let held: Uint8Array | undefined;
    if (this.hasFirms) {
      // The baseline's own check comes first, since it says how to name the firms.
      void baseline.ownership;
      const { codes, levels } = lineup.products.labels('firm_ids');
      const known = [...new Set([...levels, ...baseline.lineup.products.labels('firm_ids').levels])];
      this.ownerOf = successors(merge ?? {}, known);
      const firms = Array.from(codes, (code) => this.ownerOf(levels[code]));
      ownership = ownershipOf(lineup, profitWeights ?? weightsAmong(baseline.spec.profitWeights, firms), firms);
      const holding = new Set(findIds(holdFirms ?? [], known, 'holdFirms', 'firm').map((code) => known[code]));
      held = Uint8Array.from(lineup.inputRows, (row) =>
        Number(holding.has(firms[row]) || holding.has(levels[codes[row]])),
      );
    }
    this.rules = { ownership, held, ...taxesOn(lineup, changes) };
    this.quality = inheritQuality(baseline, this.assortment, this.warnings);
    const inherited = inheritCosts(baseline, this.assortment, this.hasFirms ? this.warnings : []);
    const changed = costChanges(lineup, changes);
    this.costs = (before) => changed(inherited(before));
    this.economy = lineup.markets.length > 0 ? baseline.open(lineup) : undefined;
  }

  isHeld(row: number): boolean {
    return this.changes.prices === 'hold' || this.rules.held?.[row] === 1;
  }

  /** Those of the table after the change, from which the search starts. */
  listedPrices(): Float64Array {
    const { products, inputRows } = this.assortment.lineup;
    return gather(products.numbers('prices'), inputRows);
  }

  solve(): Outcome {
    const { baseline, economy, hasFirms } = this;
    const costs = hasFirms ? baseline.costs() : baseline.economy.prices().fill(NaN);
    const before = stateOf(baseline.economy, { ownership: hasFirms ? baseline.ownership : [], costs }, hasFirms);
    if (!economy) return { before, statuses: [] };
    economy.setParameters(baseline.theta, baseline.beta, this.quality());
    economy.setPrices(this.listedPrices());
    const competition = { ...this.rules, costs: this.costs(costs) };
    const search = this.setPrices(economy, competition);
    const after = stateOf(economy, competition, hasFirms);
    const statuses = economy.lineup.markets.map(({ first, size }, market) =>
      sum(after.shares.subarray(first, first + size)) > LEAST_INSIDE_SHARE ? search.statuses[market] : 'not-converged',
    );
    return { before, after, statuses, residuals: search.residuals };
  }

  private setPrices(economy: Economy, competition: Competition): Search {
    const { markets } = economy.lineup;
    if (this.changes.prices === 'hold') return { statuses: markets.map(() => 'held') };
    if (this.changes.prices === 'approximate') {
      economy.setPrices(approximatePrices(economy, competition));
      return { statuses: markets.map(() => 'approximate') };
    }
    const { converged, residuals } = solvePrices(economy, competition);
    const statuses = secondOrderHolds(economy, competition).map((concave, market): MarketStatus => {
      if (!converged[market] || !(residuals[market] <= LARGEST_RESIDUAL)) return 'not-converged';
      return concave ? 'equilibrium' : 'not-a-maximum';
    });
    return { statuses, residuals };
  }
}
