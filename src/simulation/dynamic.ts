// Dubé, Fox and Su's durable good: prices follow their autoregression, and consumers wait by the estimator's own v.
import { ComputationError, InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import { expectedBox } from '../dynamic/box.js';
import { withNamedValues } from '../dynamic/named-values.js';
import { buildPanel, sharesIn } from '../dynamic/panel.js';
import { parameterNames, Parameters } from '../dynamic/parameters.js';
import { regressPrices } from '../dynamic/price-process.js';
import { withDefaults, type DynamicProblem } from '../dynamic/problem.js';
import { withDynamicProgram } from '../dynamic/program.js';
import type { DynamicSettings } from '../dynamic/spec.js';
import { SMALLEST_OUTSIDE_SHARE } from '../model/build/shares.js';

const STREAM = 210;
/** Periods before the first, in which prices forget where they began. */
const BURN_IN = 100;
const LARGEST_PRICE = 1e15;

export interface DynamicSimulationOptions extends Partial<DynamicSettings> {
  readonly markets?: number;
  readonly periods?: number;
  readonly products?: number;
  /** Every product's price just before the first period. By default prices begin in their stationary distribution. */
  readonly openingPrice?: number;
  /** True values by name, in place of the design's. */
  readonly parameters?: Readonly<Record<string, number>>;
  readonly seed?: number;
}

export type DynamicDesign = Required<Omit<DynamicSimulationOptions, 'openingPrice'>> &
  Pick<DynamicSimulationOptions, 'openingPrice'>;

export interface DynamicSimulation {
  readonly spec: Required<DynamicSettings> & {
    readonly products: Record<'market_ids' | 'periods' | 'product_ids' | 'prices' | 'shares', Float64Array>;
    readonly sharesOf: 'remaining';
  };
  /** Named as a fit's estimates are. */
  readonly truth: Readonly<Record<string, number>>;
}

function productIds({ products }: DynamicDesign): string[] {
  return Array.from({ length: products }, (_, j) => String(j + 1));
}

/** Several types have α spread evenly from 0.5 to 1.5, and masses in proportion to 1, 2, 3 and so on. */
export function dynamicTruth(design: DynamicDesign): Record<string, number> {
  const { types } = design;
  const [ids, kinds] = [productIds(design), [...Array(types).keys()]];
  const defaults = [
    ...ids.map((_, j) => 4 - j),
    ...kinds.map((k) => (types === 1 ? 1 : 0.5 + k / (types - 1))),
    ...ids.map(() => 0.2),
    ...ids.flatMap((row) => ids.map((column) => (row === column ? 0.8 : 0))),
    ...[1, 0.5, 0.866],
    ...(types > 1 ? kinds.map((k) => (2 * (k + 1)) / (types * (types + 1))) : []),
  ];
  const names = parameterNames(ids, types);
  const values = withNamedValues(names, Float64Array.from(defaults), design.parameters, 'parameters');
  return Object.fromEntries(names.map((name, at) => [name, values[at]]));
}

/** Each market has its own stream, so more markets or periods leave the earlier ones' shocks as they were. */
function drawPaths(design: DynamicDesign, truth: Float64Array): { prices: Float64Array; xi: Float64Array } {
  const { markets, periods, products, openingPrice } = design;
  const layout = new Parameters({ centres: new Float64Array(products), scale: 1 }, design.types);
  const [a, b, c] = truth.subarray(layout.logA);
  const [prices, xi] = [new Float64Array(markets * periods * products), new Float64Array(markets * periods * products)];
  for (let market = 0; market < markets; market++) {
    const random = new Random(design.seed, STREAM, market);
    let today = new Float64Array(products).fill(openingPrice ?? 0);
    for (let t = openingPrice === undefined ? -BURN_IN : 0; t < periods; t++) {
      const first = today.map(() => random.normal());
      today = today.map((_, j, before) => layout.forecast(truth, j, before, 0) + b * first[j] + c * random.normal());
      if (t < 0) continue;
      prices.set(today, (market * periods + t) * products);
      xi.set(
        first.map((shock) => a * shock),
        (market * periods + t) * products,
      );
    }
  }
  return { prices, xi };
}

function logOddsAt(problem: DynamicProblem, truth: Float64Array, xi: Float64Array): Float64Array {
  return withDynamicProgram(problem, ({ theta, parameters, bellman, pathTerm }) => {
    theta.values.set(parameters.searched(truth));
    try {
      bellman.restore();
    } catch (error) {
      if (error instanceof ComputationError) throw new InputError(`${error.message} Choose other parameters.`);
      throw error;
    }
    return pathTerm.predict(xi);
  });
}

export function simulateDynamicDesign(design: DynamicDesign): DynamicSimulation {
  const { markets, periods, products } = design;
  const truth = dynamicTruth(design);
  const values = Float64Array.from(Object.values(truth));
  const { prices, xi } = drawPaths(design, values);
  const spans = Array.from({ length: markets }, (_, m) => ({
    id: String(m + 1),
    first: m * periods,
    count: periods,
    firstPeriod: 1,
  }));
  if (!prices.every((price) => Math.abs(price) < LARGEST_PRICE))
    throw new InputError('These parameters make the prices explode. Choose others.');
  const panel = buildPanel('The simulation', productIds(design), spans, prices, new Float64Array(prices.length));
  const settings = withDefaults(design);
  const box = expectedBox(panel, regressPrices(panel), design.discount);
  const logOdds = logOddsAt({ ...settings, panel, box }, values, xi);
  const shares = new Float64Array(prices.length);
  for (let t = 0; t < markets * periods; t++) {
    const all = sharesIn({ ...panel, logOdds }, t);
    if (!(all[products] > SMALLEST_OUTSIDE_SHARE && all.every((share) => share > 0)))
      throw new InputError(
        `These parameters give market ${Math.floor(t / periods) + 1} a share of 0 or 1. Choose others.`,
      );
    shares.set(all.slice(0, products), t * products);
  }
  const table = {
    market_ids: prices.map((_, row) => Math.floor(row / (periods * products)) + 1),
    periods: prices.map((_, row) => (Math.floor(row / products) % periods) + 1),
    product_ids: prices.map((_, row) => (row % products) + 1),
    prices,
    shares,
  };
  return { spec: { products: table, sharesOf: 'remaining', ...settings }, truth };
}
