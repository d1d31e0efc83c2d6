import { checkEach, together } from '../../base/faults.js';
import { buildDesign } from '../../data/formula/design.js';
import { columnsOf } from '../../data/formula/expression.js';
import { parseFormula } from '../../data/formula/terms.js';
import type { Frame } from '../../data/frame.js';
import type { ModelSpec } from '../spec.js';
import { AgentProducts, type Tables } from './agent-products.js';
import { matchMarkets } from './agents.js';
import { clusterLabels } from './clusters.js';
import { groupRows, type Groups } from './groups.js';
import { excludedInstruments } from './instruments.js';
import { buildNests } from './nests.js';
import { buildOwnership } from './ownership.js';
import { checkProductsDiffer } from './products.js';
import { requireRoles } from './roles.js';
import { readShares } from './shares.js';
import { buildTastes, readNodes } from './tastes.js';

function marketsOf(products: Frame): Groups {
  requireRoles(products, ['market_ids']);
  return groupRows(products.labels('market_ids'));
}

/** Reads every column that a formula uses. */
function auditFormula(text: string | undefined, key: string, frame: Frame): void {
  if (text === undefined) return;
  checkEach(parseFormula(text, key).terms.flat(), (factor) =>
    factor.kind === 'numeric'
      ? checkEach(columnsOf(factor.expression), (name) => frame.numbers(name))
      : frame.labels(factor.column),
  );
}

/** A formula's labels. Only categories need the data, so a bad number does not hide the faults of Σ and Π. */
function labelsOf(text: string | undefined, key: string, frame: Frame): string[] {
  if (text === undefined) return [];
  const { intercept, terms } = parseFormula(text, key);
  if (terms.flat().some(({ kind }) => kind !== 'numeric')) return buildDesign(text, key, frame).map((c) => c.label);
  return [...(intercept ? ['1'] : []), ...terms.map((term) => term.map(({ label }) => label).join(':'))];
}

function auditSupply(spec: ModelSpec, products: Frame): void {
  together(
    () => auditFormula(spec.costs, 'costs', products),
    () => auditFormula(spec.covarianceInstruments, 'covarianceInstruments', products),
    () => checkEach(excludedInstruments(spec, products, [], [], 'supply'), (name) => products.numbers(name)),
    () => checkEach(spec.costsAbsorb ?? [], (name) => products.labels(name)),
    () => (products.has('prices') ? products.numbers('prices') : requireRoles(products, ['prices'])),
    () => buildOwnership(products, marketsOf(products), spec.profitWeights),
  );
}

function auditProducts(spec: ModelSpec, products: Frame): void {
  const auditShares = (): void => {
    requireRoles(products, ['market_ids', 'shares']);
    const markets = groupRows(products.labels('market_ids'));
    together(
      () => readShares(products, markets, spec.estimator === 'cler'),
      () => checkProductsDiffer(products, markets),
    );
  };
  together(
    auditShares,
    () => products.has('shares') && products.numbers('shares'),
    () => auditFormula(spec.linear, 'linear', products),
    () => auditFormula(spec.random, 'random', products),
    () => checkEach(excludedInstruments(spec, products, [], []), (name) => products.numbers(name)),
    () => checkEach(spec.absorb ?? [], (name) => products.labels(name)),
    () => clusterLabels(spec, products),
    () => buildNests(spec, products, marketsOf(products), []),
    () => spec.costs !== undefined && auditSupply(spec, products),
  );
}

function auditAgents(spec: ModelSpec, products: Frame, agents: Frame, agentProducts?: Frame): void {
  requireRoles(agents, ['market_ids']);
  const auditDraws = (): void => {
    const terms = labelsOf(spec.random, 'random', products);
    const { nodes } = buildTastes(spec, terms, labelsOf(spec.demographics, 'demographics', agents));
    if (!spec.integration) readNodes(agents, nodes);
  };
  const auditLongTable = (long: Frame): void => {
    const matched = new AgentProducts({ products, agents, agentProducts: long }, marketsOf(products), []);
    if (spec.demographics !== undefined) matched.design(spec.demographics);
  };
  const auditMarkets = (): void => {
    const offered = agents.labels('market_ids').levels;
    if (!products.has('market_ids')) return;
    matchMarkets(agents, offered, { source: products.table.source, ids: products.labels('market_ids').levels });
  };
  together(
    auditMarkets,
    () => agents.has('weights') && agents.numbers('weights'),
    () => (agentProducts ? auditLongTable(agentProducts) : auditFormula(spec.demographics, 'demographics', agents)),
    // With a long table the demographics' labels need both tables, and so the build itself.
    () => agentProducts ?? auditDraws(),
  );
}

/** Throws every fault that can be found without building the model. */
export function auditTables(spec: ModelSpec, { products, agents, agentProducts }: Tables): void {
  if (products.table.rowCount === 0) return;
  const usesAgents = spec.random !== undefined && (!spec.integration || spec.demographics !== undefined);
  together(
    () => auditProducts(spec, products),
    () => agents && usesAgents && auditAgents(spec, products, agents, agentProducts),
  );
}
