import { InputError } from '../../base/errors.js';
import { refuseAlike, together } from '../../base/faults.js';
import { cellText } from '../../data/column.js';
import { derivativeOf } from '../../data/formula/calculus.js';
import { buildDesign } from '../../data/formula/design.js';
import { firstNonFinite, type Frame } from '../../data/frame.js';
import { matchIds } from '../../data/match-ids.js';
import { listNames, quote } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import type { Consumers, ConsumerSample } from '../../derivatives/likelihood-kernels.js';
import { buildRule, nodeCount } from '../../integration/rules.js';
import { isIntegrator } from '../extensions.js';
import type { Problem } from '../problem.js';
import { estimatorName, type ModelSpec } from '../spec.js';
import type { Tables } from './agent-products.js';
import { choiceCounts } from './counts.js';
import { gather } from './groups.js';
import { checkLimit, MAX_STORED_NUMBERS } from './integration.js';
import { openIntegrator } from './integrator.js';
import type { Interactions } from './interactions.js';
import { requireRoles } from './roles.js';
import { buildTastes } from './tastes.js';

const DEFAULT_RULE = { rule: 'product', size: 11 } as const;
const MAX_CONSUMER_NODES = 20_000;

/** The consumers' rows in each of the problem's markets. */
function rowsByMarket(consumers: Frame, products: Frame, { markets }: Problem): Int32Array[] {
  const { codes, levels } = consumers.labels('market_ids');
  const matches = matchIds(
    { source: consumers.table.source, ids: levels },
    { source: products.table.source, ids: markets.map(({ id }) => id) },
  );
  refuseAlike(
    levels.filter((_, level) => matches[level] < 0),
    'market',
    (id) =>
      `${consumers.table.source} has consumers in market ${quote(id)}, which has no products. Remove them, or spell its id the same way in both tables.`,
  );
  const rows = markets.map((): number[] => []);
  codes.forEach((code, row) => rows[matches[code]].push(row));
  return rows.map((list) => Int32Array.from(list));
}

/** Each consumer's choice, as a position among the market's products; an empty cell is the outside good. */
function readChoices(consumers: Frame, products: Frame, problem: Problem, rows: readonly Int32Array[]): Int32Array[] {
  const column = consumers.table.stored(consumers.resolve('choice'));
  const chosen = Array.from({ length: consumers.table.rowCount }, (_, row) => cellText(column, row));
  const { codes, levels } = products.labels('product_ids');
  const named = [...new Set(chosen)].filter((id) => id !== '');
  const matches = matchIds(
    { source: consumers.table.source, ids: named },
    { source: products.table.source, ids: levels },
  );
  const codeOf = new Map(named.map((id, index) => [id, matches[index]]));
  const faults: [number, string][] = [];
  const choices = problem.markets.map(({ id, first, size }, market) => {
    const positions = new Map(Array.from({ length: size }, (_, j) => [codes[problem.inputRows[first + j]], j]));
    return rows[market].map((row) => {
      const position = chosen[row] === '' ? size : positions.get(codeOf.get(chosen[row]) ?? -1);
      if (position === undefined) faults.push([row, id]);
      return position ?? size;
    });
  });
  refuseAlike(
    faults,
    'row',
    ([row, id]) =>
      `${consumers.place(row, 'choice')}: market ${quote(id)} has no product ${quote(chosen[row])}. Give one of its product_ids, or leave the cell empty for the outside good.`,
  );
  return choices;
}

/** The consumers' values of the demographics that Π uses and of those passed to interactions, and the number of dimensions of unobserved tastes. */
function readTraits(
  spec: ModelSpec,
  consumers: Frame,
  agents: Frame | undefined,
  problem: Problem,
): { columns: Float64Array[]; passed: [string, Float64Array][]; dimensions: number } {
  const design =
    spec.demographics === undefined || !agents ? [] : buildDesign(spec.demographics, 'demographics', agents);
  const { nodes, demographics } = buildTastes(
    spec,
    spec.interactions ? problem.random.names.slice(0, -1) : problem.random.names,
    design.map(({ label }) => label),
  );
  const read = (index: number): Float64Array => {
    for (const { column } of design[index].levels ?? []) checkLevels(consumers, agents as Frame, column);
    const values = derivativeOf(design[index], consumers, 'choice', 0) as Float64Array;
    const row = firstNonFinite(values);
    if (row < 0) return values;
    throw new InputError(
      `${consumers.table.place(row)}: the demographic ${quote(design[index].label)} is ${values[row]}. Change the term, or correct the row.`,
    );
  };
  const passed = spec.interactions
    ? design.map(({ label }, index): [string, Float64Array] => [label, read(index)])
    : [];
  return { columns: demographics.map(read), passed, dimensions: nodes.length };
}

function checkLevels(consumers: Frame, agents: Frame, column: string): void {
  const known = agents.labels(column).levels;
  const unknown = consumers.labels(column).levels.filter((level) => !known.includes(level));
  if (unknown.length === 0) return;
  throw new InputError(
    `${consumers.table.source}: column ${quote(column)} has ${listNames(unknown)}, which no agent has. Spell the categories the same way in both tables.`,
  );
}

/** The rule for one market's consumers at a time. */
function consumerRules({ consumerIntegration, seed }: ModelSpec, dimensions: number): (market: string) => Agents {
  const always = (nodes: Agents) => (): Agents => nodes;
  if (dimensions === 0) return always({ weights: Float64Array.of(1), traits: [] });
  if (isIntegrator(consumerIntegration)) {
    const ruleFor = openIntegrator(consumerIntegration, dimensions, 'consumerIntegration');
    let stored = 0;
    const nodesFor = (market: string): Agents => {
      const { weights, nodes } = ruleFor(market);
      checkLimit(weights.length, MAX_CONSUMER_NODES, 'nodes for each consumer', 'consumerIntegration');
      checkLimit(
        (stored += weights.length * (1 + dimensions)),
        MAX_STORED_NUMBERS,
        'stored numbers',
        'consumerIntegration',
      );
      return { weights, traits: nodes };
    };
    return consumerIntegration.forMarket ? nodesFor : always(nodesFor(''));
  }
  const { rule, size, seed: own } = { seed, ...(consumerIntegration ?? DEFAULT_RULE) };
  if (size === undefined) throw new InputError('consumerIntegration needs a "size".');
  checkLimit(nodeCount(rule, size, dimensions), MAX_CONSUMER_NODES, 'nodes for each consumer', 'consumerIntegration');
  const { weights, nodes } = buildRule(rule, size, dimensions, own ?? 0, 'consumers');
  return always({ weights, traits: nodes });
}

/** The sample of consumers, for the estimators that use one. */
export function buildConsumers(
  spec: ModelSpec,
  { products, agents, consumers }: Tables,
  problem: Problem,
  interactions?: Interactions,
): Consumers {
  if (!consumers) {
    throw new InputError(
      `The estimator "${estimatorName(spec)}" needs "consumers": a table of market_ids, choice and the demographics.`,
    );
  }
  together(
    () => requireRoles(consumers, ['market_ids', 'choice']),
    () => requireRoles(products, ['product_ids']),
  );
  const rows = rowsByMarket(consumers, products, problem);
  const choices = readChoices(consumers, products, problem, rows);
  const { columns, passed, dimensions } = readTraits(spec, consumers, agents, problem);
  const nodesFor = consumerRules(spec, dimensions);
  interactions?.reserve(rows.map(({ length }) => length));
  const samples = rows.map((own, market): ConsumerSample => ({
    choices: choices[market],
    demographics: columns.map((values) => gather(values, own)),
    nodes: nodesFor(problem.markets[market].id),
    pairTraits: interactions?.values(market, {
      count: own.length,
      demographics: passed.map(([label, values]) => [label, gather(values, own)]),
      describe: (person) => `the consumer in ${consumers.table.place(own[person])}`,
    }),
  }));
  return { samples, counts: choiceCounts(spec, products, problem, samples) };
}
