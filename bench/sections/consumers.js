import { dirname, join, resolve } from 'node:path';
import { readTable } from '../../dist/index.js';
import { writeTable } from '../../dist/io/write-table.node.js';
import { grumpsModel } from '../../test/support/designs.js';
import { figures, Iterations, Objective, Seconds, table, times, whole } from '../markdown.js';
import { cold, inTurn, nevoPath, withFiles } from '../measuring.js';

export const title = "Consumers' choices: ten times the data";

/** Growth by up to this multiple of the data's growth counts as in proportion. */
const SLACK = 1.25;
const NEAR_OPTIMUM = {
  pi: { '1,income': 1.2, 'ibu,income': 0.3, 'ibu,age': 0.8 },
  sigma: { 'ibu,ibu': 0.8, 'abv,abv': 0.4 },
};

/** The table once for each copy, as columns, with new market ids. */
function copied(source, copies, rowStep) {
  const column = (name) => source.text(name).filter((_, row) => row % rowStep === 0);
  const repeated = (name) =>
    Array.from({ length: copies }, (_, copy) =>
      name === 'market' ? column(name).map((id) => `${id}.${copy}`) : column(name),
    ).flat();
  return Object.fromEntries(source.columnNames.map((name) => [name, repeated(name)]));
}

export async function run({ trial }) {
  const folder = resolve(nevoPath(), '../../data/grumps');
  const model = await grumpsModel((name) => readTable(join(folder, `example_${name}.csv`)));
  const rowStep = trial ? 20 : 1;
  return inTurn([1, trial ? 2 : 10], async (copies) => {
    const [products, consumers, agents] = [
      copied(model.products, copies, 1),
      copied(model.consumers, copies, rowStep),
      copied(model.agents, copies, rowStep),
    ];
    agents.weight = agents.weight.map((weight) => weight * rowStep);
    const spec = { ...model, ...NEAR_OPTIMUM, products, agents, consumers: 'consumers.csv', estimator: 'cler' };
    const sizes = {
      copies,
      markets: new Set(products.market).size,
      consumers: consumers.market.length,
      draws: agents.market.length,
    };
    return {
      ...sizes,
      ...(await withFiles(spec, async (path) => {
        await writeTable(join(dirname(path), spec.consumers), consumers);
        return cold(path, {});
      })),
    };
  });
}

const perIteration = ({ seconds, iterations }) => seconds / iterations;

export const render = (runs) => [
  `\`cler\` by MPEC on Grumps's example, and on copies of it under new market ids, with 121 nodes for each consumer. Both
start near the optimum. Each copy pairs its agents with its own draws, so the objectives are not exact multiples. The time
for each iteration is the whole time, divided. Memory includes Node's own, which does not grow.`,
  table(runs, {
    Markets: (run) => run.markets,
    Consumers: (run) => whole(run.consumers),
    'Population draws': (run) => whole(run.draws),
    Seconds,
    Iterations,
    'Seconds an iteration': (run) => figures(perIteration(run)),
    'Peak MB': (run) => whole(run.peakMegabytes),
    Objective,
  }),
];

export function targets([small, large]) {
  const limit = SLACK * large.copies;
  const costs = {
    time: (run) => run.seconds,
    'time for each iteration': perIteration,
    'peak memory': (run) => run.peakMegabytes,
  };
  return Object.entries(costs).map(([name, cost]) => ({
    target: `CLER on ${large.copies}× the consumers and markets: at most ${limit}× the ${name}`,
    measured: times(cost(large) / cost(small)),
    met: small.converged && large.converged && cost(large) <= limit * cost(small),
  }));
}
