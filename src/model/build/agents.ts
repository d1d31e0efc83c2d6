import { refuseAlike } from '../../base/faults.js';
import type { Frame } from '../../data/frame.js';
import { matchIds, type Ids } from '../../data/match-ids.js';
import { count, listNames, quote } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import { gather, groupRows, rowsOf, sum } from './groups.js';

const WEIGHT_SUM_TOLERANCE = 1e-6;

/** The rows of one market: a view where they are adjacent, so that a large table is not copied. */
function select(values: Float64Array, rows: Int32Array): Float64Array {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  return last - first + 1 === rows.length ? values.subarray(first, last + 1) : gather(values, rows);
}

function equal(left: Float64Array, right: Float64Array): boolean {
  for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false;
  return true;
}

/** Returns a function that gives back the first object it saw with the same numbers. */
function agentPool(): (agents: Agents) => Agents {
  const seen = new Map<string, Agents>();
  return (agents) => {
    const { weights, traits } = agents;
    const key = [weights.length, weights[0], ...traits.map((trait) => trait[0] + sum(trait))].join();
    const twin = seen.get(key);
    if (twin && equal(twin.weights, weights) && twin.traits.every((trait, k) => equal(trait, traits[k]))) return twin;
    seen.set(key, agents);
    return agents;
  };
}

function checkWeights(agents: readonly Agents[], ids: readonly string[], source: string, warnings: string[]): void {
  const totals = agents.map(({ weights }) => sum(weights));
  const describe = (market: number): string =>
    `sum to ${Number(totals[market].toPrecision(7))} in market ${quote(ids[market])}`;
  refuseAlike(
    [...totals.keys()].filter((market) => totals[market] <= 0),
    'market',
    (market) => `${source}: the weights ${describe(market)}. Give them a positive sum, usually 1.`,
  );
  const uneven = [...totals.keys()].filter((market) => Math.abs(totals[market] - 1) > WEIGHT_SUM_TOLERANCE);
  if (uneven.length === 0) return;
  warnings.push(
    `The agents' weights do not sum to 1 in ${count(uneven.length, 'market')}: they ${describe(uneven[0])}. ` +
      'They are used as given, which is right for importance weights.',
  );
}

/** For each of the products' markets, its index among the agents' ids. Refuses a market with no agents. */
export function matchMarkets({ table: { source } }: Frame, ids: readonly string[], markets: Ids): number[] {
  const matches = matchIds(markets, { source, ids });
  refuseAlike(
    markets.ids.filter((_, market) => matches[market] < 0),
    'market',
    (id) =>
      `${source} has no agents for market ${quote(id)}. Its markets are ${listNames(ids, 4)}. ` +
      'Add agents for it, or spell its id the same way in both tables.' +
      (/[^ -~]/.test(id) ? ' If the files were saved in different encodings, give each its "encoding".' : ''),
  );
  return matches;
}

/** The agents of each of the products' markets. `traits` are columns of the whole table. */
export function buildAgents(frame: Frame, traits: readonly Float64Array[], markets: Ids, warnings: string[]): Agents[] {
  const { source, columnNames } = frame.table;
  const groups = groupRows(frame.labels('market_ids'));
  const matches = matchMarkets(frame, groups.ids, markets);
  const weights = frame.has('weights') ? frame.numbers('weights') : undefined;
  const lookalike = weights ? undefined : columnNames.find((name) => /^weights?$/i.test(name));
  if (lookalike) {
    warnings.push(
      `Agents have equal weights, since ${source} has no column "weights". ` +
        `To use ${quote(lookalike)}, write "columns": {${quote(lookalike)}: "weights"}.`,
    );
  }
  const share = agentPool();
  const agents = matches.map((group) => {
    const rows = rowsOf(groups, group);
    return share({
      weights: weights ? select(weights, rows) : new Float64Array(rows.length).fill(1 / rows.length),
      traits: traits.map((trait) => select(trait, rows)),
    });
  });
  if (groups.ids.length > matches.length) {
    const used = new Set(matches);
    const unused = groups.ids.filter((_, group) => !used.has(group));
    warnings.push(
      `The agents of ${count(unused.length, 'market')} with no products are not used: ${listNames(unused, 4)}.`,
    );
  }
  checkWeights(agents, markets.ids, source, warnings);
  return agents;
}
