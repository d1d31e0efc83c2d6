import { InputError } from '../../base/errors.js';
import { checkEach, together } from '../../base/faults.js';
import { findLabel } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { listNames, quote, suggest } from '../../data/wording.js';
import type { Distribution } from '../../derivatives/demand-data.js';
import type { TasteParameter } from '../problem.js';
import type { ModelSpec } from '../spec.js';
import { resolveBounds } from './bounds.js';
import { type Entry, labelOf, locate, piEntries, type Shape, sigmaEntries } from './free-entries.js';

interface Tastes {
  readonly parameters: readonly TasteParameter[];
  /** The agents' columns of draws, which are the first traits. */
  readonly nodes: readonly string[];
  /** The indices of the demographics that Π uses, which are the other traits. */
  readonly demographics: readonly number[];
  /** The indices of those that vary by product, which are the pair traits instead. */
  readonly pairDemographics: readonly number[];
}

function usedColumns(entries: readonly Entry[]): number[] {
  return [...new Set(entries.map(({ column }) => column))].sort((a, b) => a - b);
}

function nodeColumns(nodes: ModelSpec['nodes'], terms: readonly string[], drawn: readonly number[]): string[] {
  if (!nodes) return drawn.map((_, index) => `nodes${index}`);
  const columnOf = new Map<number, string>();
  for (const [label, column] of Object.entries(nodes)) {
    const term = findLabel(terms, label);
    if (term < 0) throw new InputError(`nodes: ${quote(label)} is not a random term. ${suggest(label, terms)}`);
    if (columnOf.has(term)) throw new InputError(`nodes: ${quote(terms[term])} is given twice. Keep one.`);
    columnOf.set(term, column);
  }
  return drawn.map((term) => {
    const column = columnOf.get(term);
    if (column !== undefined) return column;
    throw new InputError(
      `nodes gives no column of draws for ${quote(terms[term])}. Name one for every term with a free column of sigma.`,
    );
  });
}

function toParameters(
  shape: Shape,
  entries: readonly Entry[],
  spec: ModelSpec,
  traitOf: (column: number) => Pick<TasteParameter, 'trait' | 'byProduct'>,
): TasteParameter[] {
  const { kind } = shape;
  const labels = entries.map((entry) => labelOf(shape, entry));
  const { lower, upper } = resolveBounds(kind, spec.bounds?.[kind], labels, (label) => {
    const at = locate(shape, label);
    return at ? labels.indexOf(labelOf(shape, at)) : -1;
  });
  return entries.map(({ row, column, start }, index) => {
    if (start !== undefined && (start < lower[index] || start > upper[index])) {
      throw new InputError(
        `${kind}: ${quote(labels[index])} starts at ${start}, outside its bounds [${lower[index]}, ${upper[index]}]. ` +
          'Move the start or the bound.',
      );
    }
    const diagonal = kind === 'sigma' && row === column;
    return {
      kind,
      label: labels[index],
      diagonal,
      term: row,
      ...traitOf(column),
      start,
      lower: lower[index],
      upper: upper[index],
    };
  });
}

/** A transformed coefficient belongs to an agent, so its index cannot differ between products. */
function refuseTransformedByProduct(spec: ModelSpec, shape: Shape, byProduct: readonly Entry[]): void {
  const distributions = byProduct.length > 0 ? readDistributions(spec, shape.rows) : [];
  checkEach(byProduct, (entry) => {
    if (distributions[entry.row] === 'normal') return;
    throw new InputError(
      `pi: ${quote(labelOf(shape, entry))} puts ${quote(shape.columns[entry.column])}, which varies by product, in the ` +
        `${distributions[entry.row]} coefficient on ${quote(shape.rows[entry.row])}. Remove the entry, or make that coefficient normal.`,
    );
  });
}

/** The free entries of Σ and Π, and the traits of agents that they multiply. `varies` marks demographics by product. */
export function buildTastes(
  spec: ModelSpec,
  terms: readonly string[],
  demographics: readonly string[],
  varies: readonly (boolean | undefined)[] = [],
): Tastes {
  const sigmaShape: Shape = { kind: 'sigma', rows: terms, columns: terms };
  const piShape: Shape = { kind: 'pi', rows: terms, columns: demographics };
  const [sigma, pi] = together(
    () => sigmaEntries(sigmaShape, spec.sigma),
    () => piEntries(piShape, spec.pi),
  );
  const drawn = usedColumns(sigma);
  const nodes = nodeColumns(spec.nodes, terms, drawn);
  const byProduct = pi.filter(({ column }) => varies[column]);
  refuseTransformedByProduct(spec, piShape, byProduct);
  const [own, paired] = [usedColumns(pi).filter((column) => !varies[column]), usedColumns(byProduct)];
  return {
    parameters: [
      ...toParameters(sigmaShape, sigma, spec, (column) => ({ trait: drawn.indexOf(column) })),
      ...toParameters(piShape, pi, spec, (column) =>
        varies[column]
          ? { trait: paired.indexOf(column), byProduct: true }
          : { trait: nodes.length + own.indexOf(column) },
      ),
    ],
    nodes,
    demographics: own,
    pairDemographics: paired,
  };
}

export function readNodes(frame: Frame, names: readonly string[]): Float64Array[] {
  const absent = names.find((name) => !frame.has(name));
  if (absent === undefined) return checkEach(names, (name) => frame.numbers(name));
  throw new InputError(
    `${frame.table.source} has no column ${quote(absent)}. Sigma needs the draws ${listNames(names)}. Add the ` +
      'column, name each term\'s column under "nodes", or add an "integration" rule. ' +
      'The random formula has an intercept unless it starts with "0 +".',
  );
}

/** Each random term's distribution. */
export function readDistributions({ distributions = {} }: ModelSpec, terms: readonly string[]): Distribution[] {
  const chosen = terms.map((): Distribution => 'normal');
  for (const [label, distribution] of Object.entries(distributions)) {
    const term = findLabel(terms, label);
    if (term < 0) throw new InputError(`distributions: ${quote(label)} is not a random term. ${suggest(label, terms)}`);
    chosen[term] = distribution;
  }
  return chosen;
}
