import { InputError } from '../base/errors.js';
import type { TableInput } from '../data/table.js';
import type { Id, Lineup } from './lineup.js';
import type { Merger, ProfitWeights } from './owners.js';
import { select, type Where } from './selection.js';

/** Any mix of changes. A `where` reads the products' table before the mergers, and without one a change is to all. */
export interface Changes {
  /** All of them by default. */
  readonly markets?: readonly Id[];
  /** `{2: 1}` gives firm 2's products to firm 1. */
  readonly merge?: Merger;
  /** Those after the change, written as in a spec. */
  readonly profitWeights?: ProfitWeights;
  /** The whole table after the change: a product that it lacks is removed. */
  readonly products?: TableInput;
  readonly remove?: readonly Where[];
  /** In turn, each takes c to c·(1 + rate) + add. */
  readonly costs?: readonly { readonly where?: Where; readonly add?: number; readonly rate?: number }[];
  /** Of the price p that consumers pay, a firm keeps (p − unit)/(1 + rate). Several on one product add up. */
  readonly taxes?: readonly { readonly where?: Where; readonly unit?: number; readonly rate?: number }[];
  /** `solve` by default. `approximate` takes the first-order conditions at the old shares and slopes. */
  readonly prices?: 'solve' | 'hold' | 'approximate';
  /** Firms whose prices stay as they are, while the others respond. */
  readonly holdFirms?: readonly Id[];
}

/** The columns by which the changes choose products. */
export function choosingColumns({ remove = [], costs = [], taxes = [] }: Changes): string[] {
  return [...remove, ...[...costs, ...taxes].map(({ where = {} }) => where)].flatMap(Object.keys);
}

function chosenRows({ products, inputRows }: Lineup, where: Where | undefined, key: string): number[] {
  const chosen = select(products, where ?? {}, key);
  return [...inputRows.keys()].filter((row) => chosen[inputRows[row]]);
}

/** Gives a function that changes the lineup's costs in place. */
export function costChanges(lineup: Lineup, { costs = [] }: Changes): (costs: Float64Array) => Float64Array {
  const steps = costs.map(({ where, add = 0, rate = 0 }) => ({ rows: chosenRows(lineup, where, 'costs'), add, rate }));
  return (values) => {
    for (const { rows, add, rate } of steps) for (const row of rows) values[row] = values[row] * (1 + rate) + add;
    return values;
  };
}

export function taxesOn(
  lineup: Lineup,
  { taxes = [] }: Changes,
): { unitTaxes?: Float64Array; taxRates?: Float64Array } {
  if (taxes.length === 0) return {};
  const [unitTaxes, taxRates] = [new Float64Array(lineup.inputRows.length), new Float64Array(lineup.inputRows.length)];
  for (const { where, unit = 0, rate = 0 } of taxes) {
    for (const row of chosenRows(lineup, where, 'taxes')) {
      unitTaxes[row] += unit;
      taxRates[row] += rate;
    }
  }
  if (taxRates.every((rate) => rate > -1)) return { unitTaxes, taxRates };
  throw new InputError('taxes: the rates on a product come to −100% or less. A subsidy of a tenth is the rate -0.1.');
}
