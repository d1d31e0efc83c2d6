import { InputError } from '../../base/errors.js';
import { derivativeOf } from '../../data/formula/calculus.js';
import { buildDesign, type DesignColumn } from '../../data/formula/design.js';
import { firstNonFinite, type Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import type { CovarianceRestrictions, Supply } from '../problem.js';
import type { ModelSpec } from '../spec.js';
import { withBuiltInstruments } from './built-instruments.js';
import { buildEquation, buildInstrumentBasis, type EquationParts } from './equation.js';
import { gather, type Groups } from './groups.js';
import { excludedInstruments } from './instruments.js';
import { buildOwnership } from './ownership.js';
import { requireRoles } from './roles.js';

const SUPPLY_KEYS = [
  'costsType',
  'costsBounds',
  'costsAbsorb',
  'supplyInstruments',
  'builtSupplyInstruments',
  'covarianceInstruments',
  'covarianceMean',
] as const;

/** The demand side's terms. */
interface Utility {
  readonly linear: readonly DesignColumn[];
  readonly random: readonly DesignColumn[];
}

/** The cost equation as the spec gives it, if it has one. */
export function costParts(
  spec: ModelSpec,
  products: Frame,
  endogenous: readonly string[],
  warnings: string[],
): EquationParts | undefined {
  if (spec.costs === undefined) {
    const idle = SUPPLY_KEYS.find((key) => spec[key] !== undefined) ?? (spec.bounds?.gamma && 'bounds for gamma');
    if (idle) throw new InputError(`The spec has ${idle} but no supply side. Add a "costs" formula, or remove it.`);
    return undefined;
  }
  requireRoles(products, ['prices']);
  const effects = spec.costsAbsorb ?? [];
  const regressors = buildDesign(spec.costs, 'costs', products, effects.length > 0);
  const priced = regressors.find(({ uses }) => uses.includes(products.resolve('prices')));
  if (priced)
    throw new InputError(`The costs term ${quote(priced.label)} uses price, which costs determine. Remove it.`);
  // Costs may depend on quantity, which then needs an instrument.
  const determined = [...endogenous, products.resolve('shares')];
  const listed: EquationParts = {
    kind: 'gamma',
    regressors,
    exogenous: regressors.filter(({ uses }) => !uses.some((name) => determined.includes(name))),
    excluded: excludedInstruments(spec, products, determined, warnings, 'supply'),
    effects,
    bounds: spec.bounds?.gamma,
  };
  return withBuiltInstruments(listed, spec, products, determined, warnings);
}

function priceSlopes(design: readonly DesignColumn[], products: Frame, rows: Int32Array): (Float64Array | undefined)[] {
  return design.map((column) => {
    const slopes = derivativeOf(column, products, 'prices');
    const row = slopes ? firstNonFinite(slopes) : -1;
    if (row < 0) return slopes && gather(slopes, rows);
    throw new InputError(
      `${products.place(row, 'prices')}: the term ${quote(column.label)} has no finite slope at this price. Change the term or the price.`,
    );
  });
}

function covarianceRestrictions(
  spec: ModelSpec,
  products: Frame,
  rows: Int32Array,
): CovarianceRestrictions | undefined {
  if (spec.covarianceInstruments === undefined) {
    if (spec.covarianceMean === undefined) return undefined;
    throw new InputError(
      'The spec has covarianceMean but no restriction. Add "covarianceInstruments": "1", or remove it.',
    );
  }
  const instruments = buildInstrumentBasis(spec.covarianceInstruments, 'covarianceInstruments', products, rows);
  return { ...instruments, mean: spec.covarianceMean ?? 0 };
}

export function buildSupply(
  spec: ModelSpec,
  parts: EquationParts,
  utility: Utility,
  products: Frame,
  markets: Groups,
): Supply {
  const { rows } = markets;
  const linearSlopes = priceSlopes(utility.linear, products, rows);
  const randomSlopes = priceSlopes(utility.random, products, rows);
  if (![...linearSlopes, ...randomSlopes].some(Boolean)) {
    throw new InputError(
      'A supply side needs demand to depend on price. Put "prices" in the linear or the random formula.',
    );
  }
  const [lower, upper] = [spec.costsBounds?.[0] ?? -Infinity, spec.costsBounds?.[1] ?? Infinity];
  if (!(lower < upper) || (spec.costsType === 'log' && upper <= 0)) {
    throw new InputError(
      `costsBounds leaves no room for costs between ${lower} and ${upper}. Write [lower, upper], with null for no bound.`,
    );
  }
  return {
    equation: buildEquation(parts, products, rows),
    type: spec.costsType ?? 'linear',
    lower,
    upper,
    prices: gather(products.numbers('prices'), rows),
    ownership: buildOwnership(products, markets, spec.profitWeights),
    linearSlopes,
    randomSlopes: randomSlopes.map((slopes) => slopes ?? new Float64Array(rows.length)),
    covariance: covarianceRestrictions(spec, products, rows),
  };
}
