import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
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
  const empty = totals.findIndex((total) => total <= 0);
  if (empty >= 0)
    throw new InputError(`${source}: the weights ${describe(empty)}. Give them a positive sum, usually 1.`);
  const uneven = [...totals.keys()].filter((market) => Math.abs(totals[market] - 1) > WEIGHT_SUM_TOLERANCE);
  if (uneven.length === 0) return;
  warnings.push(
    `The agents' weights do not sum to 1 in ${count(uneven.length, 'market')}: they ${describe(uneven[0])}. ` +
      'They are used as given, which is right for importance weights.',
  );
}

/** The agents of each of the products' markets. `traits` are columns of the whole table. */
export function buildAgents(
  frame: Frame,
  traits: readonly Float64Array[],
  marketIds: readonly string[],
  warnings: string[],
): Agents[] {
  const { source, columnNames } = frame.table;
  const groups = groupRows(frame.labels('market_ids'));
  const groupOf = new Map(groups.ids.map((id, group) => [id, group]));
  const weights = frame.has('weights') ? frame.numbers('weights') : undefined;
  const lookalike = weights ? undefined : columnNames.find((name) => /^weights?$/i.test(name));
  if (lookalike) {
    warnings.push(
      `Agents have equal weights, since ${source} has no column "weights". ` +
        `To use ${quote(lookalike)}, write "columns": {${quote(lookalike)}: "weights"}.`,
    );
  }
  const share = agentPool();
  const agents = marketIds.map((id) => {
    const group = groupOf.get(id);
    if (group === undefined) {
      throw new InputError(
        `${source} has no agents for market ${quote(id)}. Its markets are ${listNames(groups.ids, 4)}. ` +
          'Add agents for it, or spell its id the same way in both tables.',
      );
    }
    const rows = rowsOf(groups, group);
    return share({
      weights: weights ? select(weights, rows) : new Float64Array(rows.length).fill(1 / rows.length),
      traits: traits.map((trait) => select(trait, rows)),
    });
  });
  if (groups.ids.length > marketIds.length) {
    const used = new Set(marketIds);
    const unused = groups.ids.filter((id) => !used.has(id));
    warnings.push(
      `The agents of ${count(unused.length, 'market')} with no products are not used: ${listNames(unused, 4)}.`,
    );
  }
  checkWeights(agents, marketIds, source, warnings);
  return agents;
}
