// Instruments that sum over the other products of a market, once for a product's own firm and once for its rivals.
import type { DesignColumn } from '../../data/formula/design.js';
import { gather, rowsOf, sum, type Groups } from './groups.js';

/** A column's name, and its values in the table's order. */
export type NamedColumn = readonly [string, Float64Array];

/** What product k adds to product j's instrument. */
interface PairTerm {
  readonly name: string;
  readonly value: (j: number, k: number) => number;
}

/** Berry, Levinsohn and Pakes (1995): x_k. */
export function sumTerms(design: readonly DesignColumn[]): PairTerm[] {
  return design.map(({ label, values }) => ({ name: `sum(${label})`, value: (_, k) => values[k] }));
}

/** The standard deviation of x_k − x_j over all pairs of products that share a market. */
function differenceDeviation(values: Float64Array, markets: Groups): number {
  let [squares, pairs] = [0, 0];
  markets.ids.forEach((_, market) => {
    const own = gather(values, rowsOf(markets, market));
    const mean = sum(own) / own.length;
    squares += 2 * own.length * sum(own.map((value) => (value - mean) ** 2));
    pairs += own.length * (own.length - 1);
  });
  return Math.sqrt(squares / pairs);
}

/** Gandhi and Houde (2019): 1(|d| < sd(d)) for d = x_j − x_k, or with `interact` its product with each difference. */
export function localTerms(design: readonly DesignColumn[], interact: boolean, markets: Groups): PairTerm[] {
  return design.flatMap(({ label, values }) => {
    const deviation = differenceDeviation(values, markets);
    const near = (j: number, k: number): number => Number(Math.abs(values[k] - values[j]) < deviation);
    if (!interact) return [{ name: `local(${label})`, value: near }];
    return design.map((other): PairTerm => ({
      name: `local(${label},${other.label})`,
      value: (j, k) => near(j, k) * (other.values[j] - other.values[k]),
    }));
  });
}

/** Gandhi and Houde (2019): d², and with `interact` the product of each two differences. */
export function quadraticTerms(design: readonly DesignColumn[], interact: boolean): PairTerm[] {
  return design.flatMap(({ label, values }, first) =>
    design.slice(first, interact ? undefined : first + 1).map((other): PairTerm => ({
      name: `quadratic(${other.label === label ? label : `${label},${other.label}`})`,
      value: (j, k) => (values[k] - values[j]) * (other.values[k] - other.values[j]),
    })),
  );
}

function sumOverPairs({ value }: PairTerm, markets: Groups, firms: Int32Array): Float64Array[] {
  const [own, rival] = [new Float64Array(firms.length), new Float64Array(firms.length)];
  for (let market = 0; market < markets.ids.length; market++) {
    const rows = rowsOf(markets, market);
    for (const j of rows) for (const k of rows) if (k !== j) (firms[j] === firms[k] ? own : rival)[j] += value(j, k);
  }
  return [own, rival];
}

/** Every term's sum over the firm's other products, and then every term's sum over its rivals'. */
export function rivalryColumns(terms: readonly PairTerm[], markets: Groups, firms: Int32Array): NamedColumn[] {
  const sums = terms.map((term) => sumOverPairs(term, markets, firms));
  return ['own', 'rival'].flatMap((whose, side) =>
    terms.map(({ name }, t): NamedColumn => [`${whose}_${name}`, sums[t][side]]),
  );
}
