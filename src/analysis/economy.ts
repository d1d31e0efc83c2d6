import { InputError } from '../base/errors.js';
import { addMultiple } from '../base/linear-algebra.js';
import { derivativeOf } from '../data/formula/calculus.js';
import type { DesignColumn } from '../data/formula/design.js';
import type { Frame } from '../data/frame.js';
import { quote } from '../data/wording.js';
import type { Ownership } from '../derivatives/demand-data.js';
import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { MarketKernels } from '../derivatives/market-kernels.js';
import { PricingKernels } from '../derivatives/pricing-kernels.js';
import { gather } from '../model/build/groups.js';
import { refuseInteractedColumn } from '../model/build/interactions.js';
import { invertShares } from '../model/terms/shares.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Lineup } from './lineup.js';

/**
 * Demand for a lineup at any parameters and prices, on the kernels. Arrays go by the lineup's rows, and J × J matrices
 * by rows, one for each market. It begins at the table's prices, with all parameters zero, and must be closed.
 */
export class Economy {
  readonly pricing: PricingKernels;
  private readonly workspace: Workspace;
  private readonly demand: MarketKernels;
  private readonly monopoly: readonly Ownership[];
  private beta: ArrayLike<number> = [];
  private currentPrices: Float64Array | undefined;
  /** The linear terms at the current prices. */
  private readonly linear: Float64Array[];
  /** δ less the linear terms: ξ and the absorbed effects. */
  private readonly unobserved: Float64Array;
  /** For each term that uses price: the multiple of price that it is, or null if it is none. */
  private readonly priced = new Map<DesignColumn, Float64Array | null>();
  /** Whether the kernels hold the slopes of utility in price, as they now are. */
  private hasPriceSlopes = false;

  constructor(
    readonly lineup: Lineup,
    threads?: number,
  ) {
    const { products, inputRows, markets, linearTerms } = lineup;
    this.currentPrices = products.has('prices') ? gather(products.numbers('prices'), inputRows) : undefined;
    this.linear = linearTerms.map((term) => this.derivative(term, 'prices', 0) as Float64Array);
    for (const term of [...linearTerms, ...lineup.randomTerms]) {
      if (!term.uses.includes(products.resolve('prices'))) continue;
      this.priced.set(term, (isMultipleOfPrice(term, products) && this.derivative(term, 'prices', 1)) || null);
    }
    this.unobserved = new Float64Array(inputRows.length);
    this.monopoly = markets.map(({ size }) => ({ firms: new Int32Array(size) }));
    this.workspace = demandWorkspace(lineup, threads);
    try {
      this.demand = new MarketKernels(this.workspace, lineup);
      this.pricing = new PricingKernels(this.workspace, this.demand, lineup, this.monopoly, lineup.random.columns);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.workspace.close();
  }

  /** Holds the unobserved part of utility fixed, unless it is given. */
  setParameters(theta: ArrayLike<number>, beta: ArrayLike<number>, unobserved?: Float64Array): void {
    this.demand.theta.set(theta);
    this.beta = Array.from(beta);
    this.hasPriceSlopes = false;
    if (unobserved) this.unobserved.set(unobserved);
    this.updateMeanUtilities();
  }

  /** Chooses the unobserved part of utility so that mean utilities are these. Returns a copy of it. */
  matchMeanUtilities(delta: Float64Array): Float64Array {
    const target = delta.slice();
    this.unobserved.fill(0);
    this.updateMeanUtilities();
    this.unobserved.set(target.map((value, row) => value - this.demand.delta[row]));
    this.demand.delta.set(target);
    return this.unobserved.slice();
  }

  /** The same, so that shares are the lineup's own. The inversion starts from `guess`. */
  matchShares(guess: Float64Array): Float64Array {
    this.demand.delta.set(guess);
    invertShares(this.demand, this.lineup);
    return this.matchMeanUtilities(this.demand.delta);
  }

  prices(): Float64Array {
    if (this.currentPrices) return this.currentPrices.slice();
    throw new InputError(
      `${this.lineup.products.table.source} has no column "prices". Name yours in the spec: "columns": {"your_name": "prices"}.`,
    );
  }

  setPrices(prices: Float64Array): void {
    const { products, linearTerms, randomTerms, interactedColumns } = this.lineup;
    refuseInteractedColumn(interactedColumns, products, 'prices', 'A change of prices');
    (this.currentPrices ??= prices.slice()).set(prices);
    const update = (term: DesignColumn, target: Float64Array, offset: number, stride: number): void => {
      const multiples = this.priced.get(term);
      if (multiples === undefined) return;
      const values = multiples ?? (this.derivative(term, 'prices', 0) as Float64Array);
      for (let row = 0; row < values.length; row++)
        target[offset + row * stride] = multiples ? values[row] * prices[row] : values[row];
      if (!multiples) this.hasPriceSlopes = false;
    };
    linearTerms.forEach((term, k) => update(term, this.linear[k], 0, 1));
    randomTerms.forEach((term, k) => update(term, this.demand.characteristics, k, randomTerms.length));
    this.updateMeanUtilities();
  }

  /** With the products in `removed` (rows) off sale, if any. */
  shares(removed: readonly number[] = []): Float64Array {
    const { delta, shares } = this.demand;
    const kept = removed.map((row) => delta[row]);
    for (const row of removed) delta[row] = -1e6;
    this.demand.evaluate('shares');
    removed.forEach((row, k) => (delta[row] = kept[k]));
    return shares.slice();
  }

  /** For each market, entry (j, k) is ∂s_k/∂x_j: the transpose of the Jacobian in the data column `name`. */
  shareSlopes(name: string): Float64Array[] {
    // A monopolist's conditions are s + (∂s/∂x)′m.
    this.useSlopesOf(name);
    this.pricing.setOwnership(this.monopoly);
    this.pricing.evaluate('byMargin');
    return this.pricing.blocks.map(({ byMargin }) => byMargin.slice());
  }

  /** The margins p − c at which the current prices satisfy these owners' first-order conditions. */
  margins(ownership: readonly Ownership[]): Float64Array {
    this.useSlopesOf('prices');
    this.pricing.setOwnership(ownership);
    this.pricing.margins.fill(0);
    this.pricing.evaluate('solveMargins');
    return this.pricing.margins.slice();
  }

  /** For each market: consumer surplus per unit of market size, and the weight of consumers whose demand slopes upward. */
  welfare(): { surplus: Float64Array; upwardWeight: Float64Array } {
    this.useSlopesOf('prices');
    this.pricing.evaluate('welfare');
    const part = (offset: number): Float64Array =>
      Float64Array.from(this.lineup.markets, (_, market) => this.pricing.welfare[2 * market + offset]);
    return { surplus: part(0), upwardWeight: part(1) };
  }

  /** Makes the pricing kernels differentiate utility `order` times in a data column. */
  useSlopesOf(name: string, order = 1): void {
    const inPrice = name === 'prices' && order === 1;
    if (inPrice && this.hasPriceSlopes) return;
    const { products, linearTerms, randomTerms } = this.lineup;
    refuseInteractedColumn(this.lineup.interactedColumns, products, name, 'This figure');
    const { meanSlopes, randomSlopes } = this.pricing;
    const uses = (term: DesignColumn): boolean => term.uses.includes(products.resolve(name));
    if (![...linearTerms, ...randomTerms].some(uses)) {
      throw new InputError(`Demand does not depend on ${quote(name)}: no linear or random term uses it.`);
    }
    meanSlopes.fill(0);
    randomSlopes.fill(0);
    linearTerms.forEach((term, k) => {
      const slopes = uses(term) && this.derivative(term, name, order);
      if (slopes) addMultiple(meanSlopes, this.beta[k], slopes);
    });
    randomTerms.forEach((term, k) => uses(term) && this.setColumn(randomSlopes, k, this.derivative(term, name, order)));
    this.hasPriceSlopes = inPrice;
  }

  /** A term's derivative in a data column at the current prices. */
  private derivative(term: DesignColumn, name: string, order: number): Float64Array | undefined {
    const { products, inputRows } = this.lineup;
    const multiples = name === 'prices' && order > 0 && this.priced.get(term);
    if (multiples) return order === 1 ? multiples : undefined;
    const prices = this.currentPrices;
    const inTableOrder = new Float64Array(products.table.rowCount);
    if (prices) for (let row = 0; row < prices.length; row++) inTableOrder[inputRows[row]] = prices[row];
    const values = derivativeOf(term, products, name, order, prices && { prices: inTableOrder });
    return values && gather(values, inputRows);
  }

  private setColumn(matrix: Float64Array, column: number, values: Float64Array | undefined): void {
    const width = this.lineup.randomTerms.length;
    if (values) for (let row = 0; row < values.length; row++) matrix[row * width + column] = values[row];
  }

  private updateMeanUtilities(): void {
    this.demand.delta.set(this.unobserved);
    this.linear.forEach((values, k) => addMultiple(this.demand.delta, this.beta[k] ?? 0, values));
  }
}

/** Whether price enters the term once, as a factor of its own. */
function isMultipleOfPrice({ factors, uses }: DesignColumn, products: Frame): boolean {
  const isPrice = (name: string): boolean => products.resolve(name) === products.resolve('prices');
  return (
    uses.filter(isPrice).length === 1 &&
    factors.some(
      (factor) => factor.kind === 'numeric' && factor.expression.kind === 'column' && isPrice(factor.expression.name),
    )
  );
}
