// From the random terms, the demographics and the draws to each market's agents.
import { InputError } from '../../base/errors.js';
import { buildDesign, type DesignColumn } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { listNames } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import { isIntegrator } from '../extensions.js';
import type { TasteParameter } from '../problem.js';
import type { ModelSpec } from '../spec.js';
import { AgentProducts, type Demographic, type Tables } from './agent-products.js';
import { buildAgents } from './agents.js';
import type { Groups } from './groups.js';
import { integrate, integrateBy, refuseGivenNodes } from './integration.js';
import type { Interactions } from './interactions.js';
import { requireRoles } from './roles.js';
import { buildTastes, readNodes } from './tastes.js';

/** How consumers differ: the free entries of Σ and Π, and each market's agents. */
interface Heterogeneity {
  readonly tastes: readonly TasteParameter[];
  readonly agents: readonly Agents[];
}

export function labelsOf(design: readonly DesignColumn[]): string[] {
  return design.map(({ label }) => label);
}

/** One agent, with no traits, for all markets. */
function alike(marketIds: readonly string[]): Agents[] {
  const everyone: Agents = { weights: Float64Array.of(1), traits: [] };
  return marketIds.map(() => everyone);
}

export function plainLogit(spec: ModelSpec, marketIds: readonly string[], warnings: string[]): Heterogeneity {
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

export function randomCoefficients(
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
