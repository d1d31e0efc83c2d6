// A user's interactions. Each is a trait that varies by product, on a constant term that follows the random ones.
import { InputError } from '../../base/errors.js';
import { cellText, isMissing } from '../../data/column.js';
import { buildDesign, type DesignColumn } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import type { Interaction, InteractionMarket, ProductRow } from '../extensions.js';
import type { TasteParameter } from '../problem.js';
import type { ModelSpec } from '../spec.js';
import { resolveBounds } from './bounds.js';
import { type Groups, rowsOf } from './groups.js';
import { checkLimit, MAX_STORED_NUMBERS } from './integration.js';

/** A market's agents or sampled consumers. */
interface People {
  readonly count: number;
  readonly demographics: readonly (readonly [label: string, values: Float64Array])[];
  readonly describe: (person: number) => string;
}

/** The term that the interactions multiply, if there are any. */
export function interactionTerms({ interactions }: ModelSpec, products: Frame): DesignColumn[] {
  return interactions ? buildDesign('1', 'random', products) : [];
}

function entriesWhere<Value>(
  record: Readonly<Record<string, Value>>,
  keep: (label: string) => boolean,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([label]) => keep(label)));
}

/** Undefined where `pi` is a matrix. */
function labelledPi({ pi = {} }: ModelSpec): Readonly<Record<string, number>> | undefined {
  return Array.isArray(pi) ? undefined : (pi as Readonly<Record<string, number>>);
}

/** The spec less the interactions' starting values and bounds, which are given among those of Π. */
export function withoutInteractionEntries(spec: ModelSpec): ModelSpec {
  const { interactions, bounds, demographics } = spec;
  if (!interactions) return spec;
  const ordinary = (label: string): boolean => !Object.hasOwn(interactions, label);
  const labelled = labelledPi(spec);
  const pi = labelled ? entriesWhere(labelled, ordinary) : (spec.pi ?? []);
  return {
    ...spec,
    pi: demographics === undefined && Object.keys(pi).length === 0 ? undefined : pi,
    bounds: { ...bounds, pi: entriesWhere(bounds?.pi ?? {}, ordinary) },
  };
}

function evaluate(interaction: Interaction, market: InteractionMarket, { count, demographics }: People): Float64Array {
  const values = new Float64Array(market.products.length * count).fill(NaN);
  if ('fill' in interaction) {
    interaction.fill(values, market);
    return values;
  }
  for (let i = 0; i < count; i++) {
    const own = Object.freeze(Object.fromEntries(demographics.map(([label, column]) => [label, column[i]])));
    market.products.forEach((product, j) => {
      const value = interaction.value({
        market: market.market,
        productId: market.productIds[j],
        product,
        demographics: own,
      });
      values[j * count + i] = typeof value === 'number' ? value : NaN;
    });
  }
  return values;
}

/** Calls a spec's interactions, and notes which of the products' columns they read. */
export class Interactions {
  /** Utility has no known derivative in these columns. */
  readonly columnsRead = new Set<string>();
  private readonly entries: [string, Interaction][];
  private stored = 0;

  constructor(
    private readonly spec: ModelSpec,
    private readonly products: Frame,
    private readonly markets: Groups,
  ) {
    this.entries = Object.entries(spec.interactions ?? {});
  }

  /** Their coefficients, on this term and on the pair traits from `firstTrait` on. */
  parameters(term: number, firstTrait: number): TasteParameter[] {
    const names = this.entries.map(([name]) => name);
    const starts = new Map(Object.entries(labelledPi(this.spec) ?? {}));
    const bounds = entriesWhere(this.spec.bounds?.pi ?? {}, (label) => names.includes(label));
    const limits = resolveBounds('pi', bounds, names, (label) => names.indexOf(label));
    return names.map((label, k) => {
      const [start, lower, upper] = [starts.get(label), limits.lower[k], limits.upper[k]];
      if (start !== undefined && (start < lower || start > upper)) {
        throw new InputError(
          `pi: ${quote(label)} starts at ${start}, outside its bounds [${lower}, ${upper}]. Move the start or the bound.`,
        );
      }
      return { kind: 'pi', label, diagonal: false, term, trait: firstTrait + k, byProduct: true, start, lower, upper };
    });
  }

  /** Each market's agents, with the interactions in place of the demographics `labels`, the traits from `first` on. */
  attach(all: readonly Agents[], labels: readonly string[], first: number): Agents[] {
    this.reserve(all.map(({ weights }) => weights.length));
    return all.map(({ weights, traits, pairTraits = [] }, market) => {
      const demographics = labels.map((label, k) => [label, traits[first + k]] as const);
      const describe = (i: number): string =>
        `the agent at index ${i}${demographics.map(([label, values]) => `, ${label} = ${values[i]}`).join('')}`;
      return {
        weights,
        traits: traits.toSpliced(first, labels.length),
        pairTraits: [...pairTraits, ...this.values(market, { count: weights.length, demographics, describe })],
      };
    });
  }

  /** Refuses more people, by market, than there is room for. */
  reserve(people: readonly number[]): void {
    people.forEach((count, t) => (this.stored += count * rowsOf(this.markets, t).length * this.entries.length));
    const remedy = 'Use fewer interactions or agents, or a rule with fewer nodes.';
    checkLimit(this.stored, MAX_STORED_NUMBERS, 'stored numbers', 'interactions', remedy);
  }

  /** For each interaction, the market's products × people. */
  values(market: number, people: People): Float64Array[] {
    if (people.count === 0) return this.entries.map(() => new Float64Array(0));
    const [id, rows] = [this.markets.ids[market], [...rowsOf(this.markets, market)]];
    const productIds = Object.freeze(rows.map((row) => this.productId(row)));
    const products = Object.freeze(rows.map((row) => this.watchedRow(row)));
    return this.entries.map(([name, interaction]) => {
      const demographics = Object.fromEntries(people.demographics.map(([label, values]) => [label, values.slice()]));
      const given = { market: id, productIds, products, people: people.count, demographics };
      const values = evaluate(interaction, given, people);
      const at = values.findIndex((value) => !Number.isFinite(value));
      // A copy, since `fill` may keep its array.
      if (at < 0) return values.slice();
      throw new InputError(
        `interactions: ${quote(name)} is ${values[at]} in market ${quote(id)}, for product ` +
          `${quote(productIds[Math.floor(at / people.count)])} and ${people.describe(at % people.count)}. ` +
          'Give a finite number for each pair. Only the terms of the "demographics" formula are passed.',
      );
    });
  }

  private productId(row: number): string {
    const { products } = this;
    const id = products.has('product_ids') ? cellText(products.table.stored(products.resolve('product_ids')), row) : '';
    return isMissing(id) ? String(row + 1) : id;
  }

  /** The row under its columns' own names and their standard ones. */
  private watchedRow(row: number): ProductRow {
    const { products, columnsRead } = this;
    const cells = products.names().map((name): [string, number | string] => {
      const column = products.table.stored(products.resolve(name));
      const value = column.values[row];
      if (Number.isFinite(value)) return [name, value];
      // Arithmetic would take empty text for 0.
      return [name, isMissing(cellText(column, row)) ? NaN : cellText(column, row)];
    });
    return new Proxy(Object.freeze(Object.fromEntries(cells)), {
      get(target, name: string) {
        if (Object.hasOwn(target, name)) columnsRead.add(products.resolve(name));
        return target[name];
      },
    });
  }
}

/** Refuses `what` if it would vary a column that an interaction reads. */
export function refuseInteractedColumn(
  columnsRead: readonly string[] | undefined,
  products: Frame,
  name: string,
  what: string,
): void {
  if (!columnsRead?.includes(products.resolve(name))) return;
  throw new InputError(
    `${what} needs to know how utility changes with ${quote(name)}, which a function under interactions reads. ` +
      'State that interaction with "random", "demographics" and "pi" instead.',
  );
}
