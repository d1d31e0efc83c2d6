import { InputError } from '../../base/errors.js';
import { withAudit } from '../../base/faults.js';
import { buildDesign, type DesignColumn } from '../../data/formula/design.js';
import { Frame } from '../../data/frame.js';
import { toTable } from '../../data/table.js';
import { listNames } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import { isIntegrator } from '../extensions.js';
import type { Problem, TasteParameter } from '../problem.js';
import { type ModelSpec, usesConsumers } from '../spec.js';
import { AgentProducts, type Demographic, type Tables } from './agent-products.js';
import { buildAgents } from './agents.js';
import { auditTables } from './audit.js';
import { withBuiltInstruments } from './built-instruments.js';
import { buildClusters } from './clusters.js';
import { checkEstimatorKeys, withDefaultAgents, withEstimator } from './estimator.js';
import { buildEquation, type EquationParts } from './equation.js';
import { gather, groupRows, type Groups } from './groups.js';
import { checkMomentCount, endogenousColumns, excludedInstruments } from './instruments.js';
import { integrate, integrateBy, refuseGivenNodes } from './integration.js';
import { Interactions, interactionTerms, refuseInteractedColumn, withoutInteractionEntries } from './interactions.js';
import { buildMicro } from './micro.js';
import { microTraits } from './micro-values.js';
import { buildNests } from './nests.js';
import { checkProductsDiffer } from './products.js';
import { mapRoles, requireRoles } from './roles.js';
import { readShares } from './shares.js';
import { buildSupply, costParts } from './supply.js';
import { buildTastes, readDistributions, readNodes } from './tastes.js';
import { buildExtraMoments } from './user-terms.js';
import { withWeighting } from './weighting.js';

/** How consumers differ: the free entries of Σ and Π, and each market's agents. */
interface Heterogeneity {
  readonly tastes: readonly TasteParameter[];
  readonly agents: readonly Agents[];
}

function labelsOf(design: readonly DesignColumn[]): string[] {
  return design.map(({ label }) => label);
}

export function openTables(spec: ModelSpec): Tables {
  const products = toTable(spec.products, 'products');
  const agents = spec.agents === undefined ? undefined : toTable(spec.agents, 'agents');
  const long = spec.agentProducts === undefined ? undefined : toTable(spec.agentProducts, 'agentProducts');
  const consumers = spec.consumers === undefined ? undefined : toTable(spec.consumers, 'consumers');
  const roles = mapRoles(
    spec.columns ?? {},
    [products, agents, long, consumers].filter((table) => table !== undefined),
  );
  return {
    products: new Frame(products, roles),
    agents: agents && new Frame(agents, roles),
    agentProducts: long && new Frame(long, roles),
    consumers: consumers && new Frame(consumers, roles),
  };
}

/** One agent, with no traits, for all markets. */
function alike(marketIds: readonly string[]): Agents[] {
  const everyone: Agents = { weights: Float64Array.of(1), traits: [] };
  return marketIds.map(() => everyone);
}

function plainLogit(spec: ModelSpec, marketIds: readonly string[], warnings: string[]): Heterogeneity {
  const idle = (['demographics', 'sigma', 'pi', 'nodes', 'integration', 'agentProducts'] as const).find(
    (key) => spec[key] !== undefined,
  );
  if (idle)
    throw new InputError(`The spec has ${idle} but no random terms. Add a "random" formula, or remove ${idle}.`);
  if (spec.agents !== undefined) warnings.push('The model has no random terms, so the agents are not used.');
  return { tastes: buildTastes(spec, [], []).parameters, agents: alike(marketIds) };
}

function readDemographics(spec: ModelSpec, frame: Frame | undefined, long?: AgentProducts): Demographic[] {
  if (spec.demographics === undefined) {
    if (spec.pi)
      throw new InputError('The spec has pi but no demographics. Add a "demographics" formula, or remove pi.');
    return [];
  }
  if (!frame)
    throw new InputError(
      'The spec has demographics but no agents. Add "agents": a table of market_ids and demographics.',
    );
  return long?.design(spec.demographics) ?? buildDesign(spec.demographics, 'demographics', frame);
}

function matchAgentProducts(
  { products, agents, agentProducts }: Tables,
  markets: Groups,
  warnings: string[],
): AgentProducts | undefined {
  if (!agentProducts) return undefined;
  if (agents) return new AgentProducts({ products, agents, agentProducts }, markets, warnings);
  throw new InputError('The spec has agentProducts but no agents. Add "agents": a table of market_ids and agent_ids.');
}

function randomCoefficients(
  spec: ModelSpec,
  random: readonly DesignColumn[],
  tables: Tables,
  groups: Groups,
  warnings: string[],
  riders: readonly Float64Array[],
  interactions?: Interactions,
): Heterogeneity {
  const { agents: frame } = tables;
  const marketIds = groups.ids;
  const markets = { source: tables.products.table.source, ids: marketIds };
  if (frame) requireRoles(frame, ['market_ids']);
  const long = matchAgentProducts(tables, groups, warnings);
  const demographics = readDemographics(spec, frame, long);
  const {
    parameters: tastes,
    nodes,
    demographics: used,
    pairDemographics,
  } = buildTastes(
    spec,
    labelsOf(random),
    labelsOf(demographics),
    demographics.map(({ byProduct }) => byProduct),
  );
  const fixed = labelsOf(random).filter((_, term) => !tastes.some((taste) => taste.term === term));
  if (fixed.length > 0)
    warnings.push(`Random terms with no free entry in sigma or pi have no effect: ${listNames(fixed)}.`);
  const passed = interactions ? demographics.filter(({ byProduct }) => !byProduct) : [];
  const observed = [...[...used.map((index) => demographics[index]), ...passed].map(({ values }) => values), ...riders];
  const paired = pairDemographics.map((index) => demographics[index].values);
  if (long && paired.length > 0) observed.push(long.tags());
  else if (long) warnings.push('No free entry of pi uses a column of agentProducts, so that table is not used.');
  const complete = (tagged: Agents[]): Heterogeneity => {
    const agents = long && paired.length > 0 ? long.attach(tagged, paired) : tagged;
    return {
      tastes: [...tastes, ...(interactions?.parameters(random.length, paired.length) ?? [])],
      agents: interactions?.attach(agents, labelsOf(passed), nodes.length + used.length) ?? agents,
    };
  };
  if (spec.integration) {
    refuseGivenNodes(spec, frame);
    if (frame && observed.length === 0) warnings.push('The model has no demographics, so the agents are not used.');
    const people = frame && observed.length > 0 ? buildAgents(frame, observed, markets, warnings) : alike(marketIds);
    const { integration } = spec;
    if (nodes.length > 0) {
      return complete(
        isIntegrator(integration)
          ? integrateBy(integration, nodes.length, people, marketIds)
          : integrate({ ...integration, seed: integration.seed ?? spec.seed }, nodes.length, people, marketIds),
      );
    }
    warnings.push('Sigma has no free entry, so integration is not used.');
    return complete(people);
  }
  if (!frame && random.length === 0)
    throw new InputError(
      'The spec has interactions but no agents. Add "agents": a table of market_ids and demographics.',
    );
  if (!frame) {
    throw new InputError(
      'The spec has random terms but no agents. Add "agents": a table of market_ids, weights and nodes0, nodes1, …; ' +
        'or a rule, such as "integration": {"rule": "halton", "size": 1000}.',
    );
  }
  return complete(buildAgents(frame, [...readNodes(frame, nodes), ...observed], markets, warnings));
}

function assemble(spec: ModelSpec, tables: Tables, interactions?: Interactions): Problem {
  const { products } = tables;
  const warnings: string[] = [];
  requireRoles(products, ['market_ids', 'shares']);
  const markets = groupRows(products.labels('market_ids'));
  const { ids, starts, rows } = markets;
  const shares = readShares(products, markets, spec.estimator === 'cler');
  checkProductsDiffer(products, markets);

  const effects = spec.absorb ?? [];
  const regressors = buildDesign(spec.linear, 'linear', products, effects.length > 0);
  const stated = spec.random === undefined ? [] : buildDesign(spec.random, 'random', products);
  const random = [...stated, ...interactionTerms(spec, products)];
  const people = random.length > 0 ? tables.agents : undefined;
  const traits = microTraits(spec.micro, people);
  const { tastes, agents } =
    random.length === 0
      ? plainLogit(spec, ids, warnings)
      : randomCoefficients(spec, stated, tables, markets, warnings, traits.columns, interactions);

  const endogenous = endogenousColumns(spec, products, [...regressors, ...random], warnings);
  const listed: EquationParts = {
    kind: 'beta',
    regressors,
    exogenous: regressors.filter(({ uses }) => !uses.some((name) => endogenous.includes(name))),
    excluded: excludedInstruments(spec, products, endogenous, warnings),
    effects,
    bounds: spec.bounds?.beta,
    starts: spec.beta,
  };
  const demand = withBuiltInstruments(listed, spec, products, endogenous, warnings);
  const nests = buildNests(spec, products, markets, warnings);
  const costs = costParts(spec, products, endogenous, warnings);
  const supply = costs && buildSupply(spec, costs, { linear: regressors, random }, products, markets);
  const equations = costs ? [demand, costs] : [demand];
  const extraMoments = buildExtraMoments(spec, products, rows);
  const further = [supply?.covariance, ...(extraMoments ?? [])].reduce((sum, set) => sum + (set?.basis.length ?? 0), 0);
  const nonlinear = tastes.length + (nests?.rhos.length ?? 0);
  // The consumers' choices or the user's terms identify θ, so the instruments need cover β alone.
  const ownTerms = typeof spec.estimator === 'object' && spec.estimator.terms.some((term) => term !== 'gmm');
  checkMomentCount(
    equations,
    usesConsumers(spec) || ownTerms ? 0 : nonlinear,
    further + (spec.micro?.moments.length ?? 0),
  );
  const rowMoments = equations.reduce(
    (sum, { exogenous, excluded }) => sum + exogenous.length + excluded.length,
    further,
  );
  const arranged = ids.map((id, t) => ({ id, first: starts[t], size: starts[t + 1] - starts[t], agents: agents[t] }));
  const sources = { products, agents: people, traits, markets: arranged, inputRows: rows };

  return {
    rowCount: rows.length,
    inputRows: rows,
    markets: arranged,
    shares,
    demand: buildEquation(demand, products, rows),
    random: {
      names: labelsOf(random),
      columns: random.map(({ values }) => gather(values, rows)),
      distributions: [...readDistributions(spec, labelsOf(stated)), ...(interactions ? ['normal' as const] : [])],
    },
    tastes,
    nests,
    supply,
    extraMoments,
    micro: spec.micro && buildMicro(spec.micro, sources, nonlinear),
    memory: spec.memory,
    endogenous,
    weighting: spec.weighting,
    standardErrors: spec.standardErrors,
    clusters: buildClusters(spec, products, rows, rowMoments),
    warnings,
  };
}

/** `spec` is `given` with its defaults, and without the interactions' entries. */
function buildInteracted(given: ModelSpec, spec: ModelSpec, tables: Tables): Problem {
  const { products } = tables;
  requireRoles(products, ['market_ids']);
  const interactions = new Interactions(given, products, groupRows(products.labels('market_ids')));
  const problem = withEstimator(spec, tables, withWeighting(spec, assemble(spec, tables, interactions)), interactions);
  const interactedColumns = [...interactions.columnsRead];
  if (problem.supply) refuseInteractedColumn(interactedColumns, products, 'prices', 'A supply side');
  return { ...problem, interactedColumns };
}

/** Checks the model against its data, and arranges the data for estimation. The spec's own shape is taken on trust. */
export function buildProblem(given: ModelSpec): Problem {
  checkEstimatorKeys(given);
  const { spec, tables } = withDefaultAgents(withoutInteractionEntries(given), openTables(given));
  return withAudit(
    () =>
      spec.interactions
        ? buildInteracted(given, spec, tables)
        : withEstimator(spec, tables, withWeighting(spec, assemble(spec, tables))),
    () => auditTables(spec, tables),
  );
}
