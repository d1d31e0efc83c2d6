// Demographics that vary by product, from a long table with a row for each market, agent and product.
import { InputError } from '../../base/errors.js';
import { checkEach, MAX_ALIKE_FAULTS, refuse, refuseAlike, together } from '../../base/faults.js';
import { buildDesign, sortLevels, type DesignColumn } from '../../data/formula/design.js';
import { columnsOf } from '../../data/formula/expression.js';
import { parseFormula } from '../../data/formula/terms.js';
import { Frame } from '../../data/frame.js';
import { matchIds } from '../../data/match-ids.js';
import { count, quote } from '../../data/wording.js';
import type { Agents } from '../../derivatives/demand-data.js';
import { matchMarkets } from './agents.js';
import { gather, groupRows, rowsOf, type Groups } from './groups.js';
import { checkLimit, MAX_STORED_NUMBERS } from './integration.js';
import { requireRoles } from './roles.js';

export interface Tables {
  readonly products: Frame;
  readonly agents?: Frame;
  readonly agentProducts?: Frame;
  readonly consumers?: Frame;
}

/** A column of the agents' table, or with `byProduct` of the long one. */
export interface Demographic extends DesignColumn {
  readonly byProduct?: boolean;
}

/** One market's part of the long table. */
interface Grid {
  /** The market's rows of the products' and of the agents' table. */
  readonly products: Int32Array;
  readonly agents: Int32Array;
  /** Products × agents by rows: the row of the long table, or −1. */
  readonly rows: Int32Array;
}

/** For each row of `from`, the code of its id in `to`, or −1. */
function codesIn(to: Frame, from: Frame, key: string): Int32Array {
  const { codes, levels } = from.labels(key);
  const offered = { source: to.table.source, ids: to.labels(key).levels };
  const matches = matchIds({ source: from.table.source, ids: levels }, offered);
  return codes.map((code) => matches[code]);
}

/** The market's rows of the agents' table, in the order of their ids, so that the order of rows cannot matter. */
function agentsByMarket(agents: Frame, products: Frame, markets: Groups): Int32Array[] {
  const groups = groupRows(agents.labels('market_ids'));
  const { codes, levels } = agents.labels('agent_ids');
  const rankOf = new Map(sortLevels(levels).map((id, rank) => [id, rank]));
  const ranks = levels.map((id) => rankOf.get(id) ?? 0);
  const sorted = matchMarkets(agents, groups.ids, { source: products.table.source, ids: markets.ids }).map((group) =>
    rowsOf(groups, group).toSorted((a, b) => ranks[codes[a]] - ranks[codes[b]] || a - b),
  );
  refuseAlike(
    sorted.flatMap((rows) => [...rows.filter((row, i) => i > 0 && codes[row] === codes[rows[i - 1]])]),
    'row',
    (row) =>
      `${agents.place(row, 'agent_ids')}: agent ${quote(levels[codes[row]])} is already in this market. ` +
      'Give each agent of a market its own id.',
  );
  return sorted;
}

function idAt(frame: Frame, key: string, row: number): string {
  const { codes, levels } = frame.labels(key);
  return quote(levels[codes[row]]);
}

function refuseMissing(
  { products, agents, agentProducts }: Required<Omit<Tables, 'consumers'>>,
  grids: readonly Grid[],
): void {
  const faults: string[] = [];
  let missing = 0;
  for (const grid of grids) {
    for (let cell = 0; cell < grid.rows.length; cell++) {
      if (grid.rows[cell] >= 0 || ++missing > MAX_ALIKE_FAULTS) continue;
      const product = grid.products[Math.floor(cell / grid.agents.length)];
      faults.push(
        `${agentProducts.table.source} has no row for market ${idAt(products, 'market_ids', product)}, agent ` +
          `${idAt(agents, 'agent_ids', grid.agents[cell % grid.agents.length])} and product ` +
          `${idAt(products, 'product_ids', product)}. Give a row for each agent and product of a market.`,
      );
    }
  }
  if (missing > faults.length) faults[faults.length - 1] += ` Likewise for ${missing - faults.length} more.`;
  refuse(faults);
}

/** Finds each market's rows of the long table. Refuses a key that is missing or repeated. */
function locateRows(tables: Required<Omit<Tables, 'consumers'>>, markets: Groups, warnings: string[]): Grid[] {
  const { products, agents, agentProducts: long } = tables;
  const people = agentsByMarket(agents, products, markets);
  const cells = people.reduce((sum, { length }, t) => sum + length * rowsOf(markets, t).length, 0);
  checkLimit(cells, MAX_STORED_NUMBERS, 'rows', 'agentProducts', 'Use fewer agents.');
  const [agentCodes, productCodes] = [agents.labels('agent_ids').codes, products.labels('product_ids').codes];
  const positions = (rows: Int32Array, codes: Int32Array): Map<number, number> =>
    new Map(Array.from(rows, (row, position) => [codes[row], position]));
  const grids = people.map((rows, t) => ({
    products: rowsOf(markets, t),
    agents: rows,
    rows: new Int32Array(rows.length * rowsOf(markets, t).length).fill(-1),
    agentAt: positions(rows, agentCodes),
    productAt: positions(rowsOf(markets, t), productCodes),
  }));
  const market = codesIn(products, long, 'market_ids');
  const [agent, product] = [codesIn(agents, long, 'agent_ids'), codesIn(products, long, 'product_ids')];
  const repeats: [number, number][] = [];
  let unused = 0;
  for (let row = 0; row < market.length; row++) {
    const grid = market[row] < 0 ? undefined : grids[market[row]];
    const [i, j] = [grid?.agentAt.get(agent[row]), grid?.productAt.get(product[row])];
    if (!grid || i === undefined || j === undefined) unused++;
    else if (grid.rows[j * grid.agents.length + i] >= 0) repeats.push([row, grid.rows[j * grid.agents.length + i]]);
    else grid.rows[j * grid.agents.length + i] = row;
  }
  const describeRepeat = ([row, first]: [number, number]): string =>
    `${long.table.place(row)}: market ${idAt(long, 'market_ids', row)}, agent ${idAt(long, 'agent_ids', row)} and ` +
    `product ${idAt(long, 'product_ids', row)} are already in data row ${first + 1}. Keep one row.`;
  together(
    () => refuseAlike(repeats, 'row', describeRepeat),
    () => refuseMissing(tables, grids),
  );
  if (unused > 0)
    warnings.push(`Not used, for want of such a market, agent or product: ${count(unused, 'row')} of agentProducts.`);
  return grids;
}

/** The long table, matched to the products and the agents. */
export class AgentProducts {
  private readonly agents: Frame;
  private readonly long: Frame;
  private readonly grids: readonly Grid[];

  constructor(
    { products, agents, agentProducts }: Required<Omit<Tables, 'consumers'>>,
    markets: Groups,
    warnings: string[],
  ) {
    together(
      () => requireRoles(products, ['product_ids']),
      () => requireRoles(agents, ['agent_ids']),
      () => requireRoles(agentProducts, ['market_ids', 'agent_ids', 'product_ids']),
    );
    this.agents = agents;
    this.long = agentProducts;
    this.grids = locateRows({ products, agents, agentProducts }, markets, warnings);
  }

  /** The columns of a formula over both tables. A term varies by product if it uses a column of the long one. */
  design(formula: string): Demographic[] {
    const { joined, ofAgents } = this.join(formula);
    return buildDesign(formula, 'demographics', joined).map((column) => {
      if (column.uses.some((name) => !ofAgents.has(name))) return { ...column, byProduct: true };
      const values = new Float64Array(this.agents.table.rowCount);
      for (const { agents, rows } of this.grids) agents.forEach((row, i) => (values[row] = column.values[rows[i]]));
      return { ...column, values };
    });
  }

  /** A trait that says who each agent is, and so follows them through pairing and crossing with a rule. */
  tags(): Float64Array {
    const tags = new Float64Array(this.agents.table.rowCount);
    for (const { agents } of this.grids) agents.forEach((row, i) => (tags[row] = i));
    return tags;
  }

  /** Each market's own agents, with these columns of the long table in place of the last trait, the tags. */
  attach(tagged: readonly Agents[], columns: readonly Float64Array[]): Agents[] {
    const cells = tagged.reduce((sum, { weights }, t) => sum + weights.length * this.grids[t].products.length, 0);
    const remedy = 'Use fewer agents, or a rule with fewer nodes.';
    checkLimit(cells * columns.length, MAX_STORED_NUMBERS, 'stored numbers', 'agentProducts', remedy);
    return tagged.map(({ weights, traits }, t) => {
      const [tags, { products, agents, rows }] = [traits[traits.length - 1], this.grids[t]];
      const taken = new Int32Array(products.length * tags.length);
      for (let j = 0; j < products.length; j++)
        for (let i = 0; i < tags.length; i++) taken[j * tags.length + i] = rows[j * agents.length + tags[i]];
      return { weights, traits: traits.slice(0, -1), pairTraits: columns.map((values) => gather(values, taken)) };
    });
  }

  /** The long table with the formula's columns under the names written, and those of them that are the agents'. */
  private join(formula: string): { joined: Frame; ofAgents: Set<string> } {
    const { agents, long } = this;
    const owners = new Int32Array(long.table.rowCount).fill(this.grids[0].agents[0]);
    for (const grid of this.grids)
      grid.rows.forEach((row, cell) => (owners[row] = grid.agents[cell % grid.agents.length]));
    const used = parseFormula(formula, 'demographics')
      .terms.flat()
      .flatMap((factor) =>
        factor.kind === 'numeric'
          ? columnsOf(factor.expression).map((name) => ({ name, numeric: true }))
          : [{ name: factor.column, numeric: false }],
      );
    const keys = ['market_ids', 'agent_ids'].map((key) => agents.resolve(key));
    const ofAgents = new Set<string>();
    let { table } = long;
    checkEach(used, ({ name, numeric }) => {
      if (!agents.has(name) && long.has(name)) return;
      if (long.has(name) && !keys.includes(agents.resolve(name))) {
        throw new InputError(
          `demographics: both ${agents.table.source} and ${table.source} have a column ${quote(name)}. Rename or remove one.`,
        );
      }
      const labels = numeric ? undefined : agents.labels(name);
      const cells = labels
        ? Array.from(owners, (row) => labels.levels[labels.codes[row]])
        : gather(agents.numbers(name), owners);
      table = table.withColumn(name, cells);
      ofAgents.add(name);
    });
    const aliases = used.filter(({ name }) => !ofAgents.has(name));
    return { joined: new Frame(table, new Map(aliases.map(({ name }) => [name, long.resolve(name)]))), ofAgents };
  }
}
