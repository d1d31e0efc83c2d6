import { withAudit } from '../../base/faults.js';
import { buildDesign } from '../../data/formula/design.js';
import { Frame } from '../../data/frame.js';
import { toTable } from '../../data/table.js';
import type { Problem } from '../problem.js';
import { type ModelSpec, usesConsumers } from '../spec.js';
import type { Tables } from './agent-products.js';
import { auditTables } from './audit.js';
import { withBuiltInstruments } from './built-instruments.js';
import { buildClusters } from './clusters.js';
import { checkEstimatorKeys, withDefaultAgents, withEstimator } from './estimator.js';
import { buildEquation, type EquationParts } from './equation.js';
import { gather, groupRows } from './groups.js';
import { labelsOf, plainLogit, randomCoefficients } from './heterogeneity.js';
import { checkMomentCount, endogenousColumns, excludedInstruments } from './instruments.js';
import { Interactions, interactionTerms, refuseInteractedColumn, withoutInteractionEntries } from './interactions.js';
import { buildMicro } from './micro.js';
import { microTraits } from './micro-values.js';
import { buildNests } from './nests.js';
import { checkProductsDiffer } from './products.js';
import { mapRoles, requireRoles } from './roles.js';
import { readShares } from './shares.js';
import { buildSupply, costParts } from './supply.js';
import { readDistributions } from './tastes.js';
import { buildExtraMoments } from './user-terms.js';
import { withWeighting } from './weighting.js';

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
