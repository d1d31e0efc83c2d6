// Agents whose draws come from an integration rule, and whose demographics, if any, come from a table.
import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import { isRandom } from '../../integration/draws.js';
import type { Integration, Rule } from '../../integration/rule.js';
import { buildRule, nodeCount } from '../../integration/rules.js';
import type { Integrator } from '../extensions.js';
import type { ModelSpec } from '../spec.js';
import { gather } from './groups.js';
import { openIntegrator } from './integrator.js';

const MAX_MARKET_NODES = 1_000_000;
/** Weights, nodes and demographics, over all markets that do not share them. */
export const MAX_STORED_NUMBERS = 100_000_000;

/** Refuses a spec that gives draws in two ways. */
export function refuseGivenNodes(spec: ModelSpec, frame: Frame | undefined): void {
  if (spec.nodes) throw new InputError('The spec has both nodes and integration, which each give draws. Remove one.');
  const column = frame?.names().find((name) => /^nodes[\s_]*\d+$/i.test(name));
  if (!frame || column === undefined) return;
  throw new InputError(
    `${frame.table.source} has draws in column ${quote(frame.resolve(column))}, and the spec has integration, so it ` +
      'is ambiguous which to use. Remove integration, or the columns of draws.',
  );
}

export function checkLimit(
  amount: number,
  limit: number,
  what: string,
  key = 'integration',
  remedy = 'Lower its size, or choose a rule with fewer nodes.',
): void {
  if (amount <= limit) return;
  const shown = amount < 1e15 ? amount.toLocaleString('en-US') : 'over 10¹⁵';
  throw new InputError(`${key} needs ${shown} ${what}, and the limit is ${limit.toLocaleString('en-US')}. ${remedy}`);
}

/** Each agent takes one node. Agents are sorted first, so that the order of the table's rows cannot matter. */
function pair({ weights, traits }: Agents, rule: Rule): Agents {
  const keys = [...traits, weights];
  const order = Int32Array.from(weights.keys()).sort((a, b) => {
    for (const key of keys) if (key[a] !== key[b]) return key[a] - key[b];
    return 0;
  });
  return { weights: gather(weights, order), traits: [...rule.nodes, ...traits.map((trait) => gather(trait, order))] };
}

/** Each agent takes every node. */
function cross({ weights, traits }: Agents, rule: Rule): Agents {
  const size = rule.weights.length;
  const column = (value: (agent: number, node: number) => number): Float64Array =>
    new Float64Array(weights.length * size).map((_, i) => value(Math.floor(i / size), i % size));
  return {
    weights: column((agent, node) => weights[agent] * rule.weights[node]),
    traits: [
      ...rule.nodes.map((nodes) => column((_, node) => nodes[node])),
      ...traits.map((trait) => column((agent) => trait[agent])),
    ],
  };
}

/** As `integrate`, by a user's rules, with which each agent is crossed. */
export function integrateBy(
  integrator: Integrator,
  dimensions: number,
  people: readonly Agents[],
  marketIds: readonly string[],
): Agents[] {
  const ruleFor = openIntegrator(integrator, dimensions, 'integration');
  const crossed = new Map<Agents, Agents>();
  let stored = 0;
  return people.map((agents, t) => {
    const known = integrator.forMarket ? undefined : crossed.get(agents);
    if (known) return known;
    const rule = ruleFor(marketIds[t]);
    const nodes = rule.weights.length * agents.weights.length;
    checkLimit(nodes, MAX_MARKET_NODES, 'nodes in a market');
    checkLimit((stored += nodes * (1 + dimensions + agents.traits.length)), MAX_STORED_NUMBERS, 'stored numbers');
    const own = cross(agents, rule);
    crossed.set(agents, own);
    return own;
  });
}

/** Puts `dimensions` columns of nodes before the traits of each market's `people`, who may have none. */
export function integrate(
  { rule, size, seed = 0 }: Integration,
  dimensions: number,
  people: readonly Agents[],
  marketIds: readonly string[],
): Agents[] {
  const random = isRandom(rule);
  const pairable = random && people[0].traits.length > 0;
  if (size === undefined && !pairable) {
    throw new InputError(
      'integration needs a "size". It can be left out only where a random rule is paired with demographics.',
    );
  }
  const sizeFor = ({ weights }: Agents): number => size ?? weights.length;
  const paired = (agents: Agents): boolean => pairable && sizeFor(agents) === agents.weights.length;
  let stored = 0;
  for (const agents of random ? people : new Set(people)) {
    const nodes = nodeCount(rule, sizeFor(agents), dimensions) * (paired(agents) ? 1 : agents.weights.length);
    checkLimit(nodes, MAX_MARKET_NODES, 'nodes in a market');
    stored += nodes * (1 + dimensions + agents.traits.length);
  }
  checkLimit(stored, MAX_STORED_NUMBERS, 'stored numbers');

  const ruleFor = (t: number): Rule => buildRule(rule, sizeFor(people[t]), dimensions, seed, marketIds[t]);
  if (random) return people.map((agents, t) => (paired(agents) ? pair : cross)(agents, ruleFor(t)));
  const common = ruleFor(0);
  const crossed = new Map([...new Set(people)].map((agents) => [agents, cross(agents, common)]));
  return people.map((agents) => crossed.get(agents) as Agents);
}
