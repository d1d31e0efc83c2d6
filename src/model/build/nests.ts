import { InputError } from '../../base/errors.js';
import { refuseAlike } from '../../base/faults.js';
import { sortLevels } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { count, listNames, quote, suggest } from '../../data/wording.js';
import type { NonlinearParameter, Problem } from '../problem.js';
import type { ModelSpec } from '../spec.js';
import { resolveBounds } from './bounds.js';
import type { Groups } from './groups.js';

const LARGEST_RHO = 0.99;

/** The start of each ρ by its label: one with an empty label, or one for each nest. */
function rhoStarts(rho: ModelSpec['rho'], nests: readonly string[]): [string, number | undefined][] {
  if (typeof rho !== 'object') return [['', rho]];
  const given: Record<string, number> = Array.isArray(rho)
    ? Object.fromEntries(rho.map((start, h) => [nests[h], start]))
    : rho;
  const unknown = Array.isArray(rho) ? undefined : Object.keys(given).find((label) => !nests.includes(label));
  if (unknown !== undefined)
    throw new InputError(`rho: there is no nest ${quote(unknown)}. ${suggest(unknown, nests)}`);
  if (Object.keys(rho).length === nests.length) return nests.map((label) => [label, given[label]]);
  throw new InputError(
    `rho has ${count(Object.keys(rho).length, 'value')} for ${count(nests.length, 'nest')}: ${listNames(nests)}. Give one for each nest, or a single number for all.`,
  );
}

function rhoParameters(spec: ModelSpec, nests: readonly string[]): NonlinearParameter[] {
  const starts = rhoStarts(spec.rho, nests);
  const labels = starts.map(([label]) => label);
  const given = spec.bounds?.rho ?? [0, LARGEST_RHO];
  const defaults = Object.fromEntries(labels.map((label) => [label, Array.isArray(given) ? given : [0, LARGEST_RHO]]));
  const { lower, upper } = resolveBounds(
    'rho',
    { ...defaults, ...(Array.isArray(given) ? {} : given) },
    labels,
    (label) => labels.indexOf(label),
  );
  return starts.map(([label, start], r) => {
    const name = label === '' ? 'rho' : `rho: ${quote(label)}`;
    // At 1 the model divides by zero, so an absent upper bound is the usual one.
    const top = upper[r] === Infinity ? LARGEST_RHO : upper[r];
    if (top >= 1)
      throw new InputError(
        `bounds.${name} has the upper bound ${top}. Keep it below 1, where the model divides by zero.`,
      );
    if (start !== undefined && (start < lower[r] || start > top)) {
      throw new InputError(
        `${name} starts at ${start}, outside its bounds [${lower[r]}, ${top}]. Move the start or the bound.`,
      );
    }
    return { kind: 'rho', label, start, lower: lower[r], upper: top };
  });
}

/** ρ moves shares only where a nest has two products in a market. */
function refuseIdleRhos(nests: NonNullable<Problem['nests']>, { starts }: Groups): void {
  const { column, codes, labels, rhoOfNest, rhos } = nests;
  const lastMarket = new Int32Array(labels.length).fill(-1);
  const matters = new Set<number>();
  for (let market = 0; market + 1 < starts.length; market++) {
    for (const nest of codes.subarray(starts[market], starts[market + 1])) {
      if (lastMarket[nest] === market) matters.add(rhoOfNest[nest]);
      lastMarket[nest] = market;
    }
  }
  refuseAlike(
    rhos.filter((_, r) => !matters.has(r)),
    'nest',
    ({ label }) =>
      label === ''
        ? `rho is not identified: no nest of ${quote(column)} has two products in a market. Use wider nests, or none.`
        : `rho: ${quote(label)} is not identified, since that nest of ${quote(column)} never has two products in a ` +
          'market. Merge it with another nest, or give one rho for all.',
  );
}

/** The nests of the markets' rows, in sorted order, if the spec asks for any. */
export function buildNests(spec: ModelSpec, products: Frame, markets: Groups, warnings: string[]): Problem['nests'] {
  if (spec.nesting === undefined && spec.rho === undefined) {
    if (spec.bounds?.rho)
      throw new InputError('The spec has bounds for rho but no nests. Add "nesting", or remove them.');
    if (products.has('nesting_ids'))
      warnings.push('The model has no nests. To use the nesting_ids, write "nesting": "nesting_ids".');
    return undefined;
  }
  const name = spec.nesting ?? 'nesting_ids';
  if (!products.has(name)) {
    throw new InputError(
      `${products.table.source} has no column ${quote(name)} of nests. ${suggest(name, products.names())} Name it in the spec: "nesting": "your_name".`,
    );
  }
  const { codes, levels } = products.labels(name);
  const labels = sortLevels(levels);
  const rank = levels.map((level) => labels.indexOf(level));
  const rhos = rhoParameters(spec, labels);
  const rhoOfNest = Int32Array.from(labels, (_, h) => (rhos[0].label === '' ? 0 : h));
  const nests = { column: name, labels, codes: markets.rows.map((row) => rank[codes[row]]), rhoOfNest, rhos };
  refuseIdleRhos(nests, markets);
  return nests;
}
