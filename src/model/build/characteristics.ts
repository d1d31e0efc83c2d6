// The regressors of the minimum-distance step: characteristics that are constant at each level of the absorbed effect.
import { InputError } from '../../base/errors.js';
import { checkEach } from '../../base/faults.js';
import { buildDesign } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { count, listNames, quote } from '../../data/wording.js';
import type { NamedColumns, Problem } from '../problem.js';
import type { ModelSpec } from '../spec.js';
import { gather } from './groups.js';
import { orthonormalise } from './orthonormal.js';

/** The effects' covariance is dense, and is factored. */
const MAX_LEVELS = 2000;
const SAME = 1e-12;

/** Columns with an entry for each level. */
export interface Characteristics extends NamedColumns {
  readonly levels: readonly string[];
}

function refusal(text: string): InputError {
  return new InputError(`minimumDistance: ${text}`);
}

/** ξ sums to zero at each level, so a level within one cluster would seem to be known without error. */
function refuseExactLevels(problem: Problem, levels: readonly string[], column: string): void {
  if (problem.standardErrors === 'unadjusted') return;
  const clusters = problem.standardErrors === 'clustered' ? problem.clusters : undefined;
  const seen = new Int32Array(levels.length).fill(-1);
  const varied = new Uint8Array(levels.length);
  problem.demand.effects[0].codes.forEach((level, row) => {
    const cluster = clusters?.[row] ?? row;
    if (seen[level] >= 0 && seen[level] !== cluster) varied[level] = 1;
    seen[level] = cluster;
  });
  const exact = levels.filter((_, level) => !varied[level]);
  if (exact.length === 0) return;
  throw refusal(
    `the variance of an effect cannot be estimated from one ${clusters ? 'cluster' : 'row'}, which is all that ` +
      `${quote(column)} has for ${listNames(exact, 4)}. ` +
      (clusters ? 'Cluster by another column, or use robust' : 'Merge those levels, or use unadjusted') +
      ' standard errors.',
  );
}

function refuseCollinear({ names, columns }: NamedColumns): void {
  const result = orthonormalise(
    columns,
    columns.map(() => 0),
  );
  if ('basis' in result) return;
  const others = result.on.length > 0 ? `collinear with ${listNames(result.on.map((k) => names[k]))}` : 'always zero';
  throw refusal(`${quote(names[result.column])} is ${others}. Remove it.`);
}

export function buildCharacteristics(
  formula: string,
  spec: ModelSpec,
  products: Frame,
  problem: Problem,
): Characteristics {
  if (typeof formula !== 'string') throw refusal('give a formula, such as "1 + sugar".');
  const absorbed = spec.absorb ?? [];
  if (absorbed.length !== 1) {
    throw refusal(
      `it needs one absorbed effect, and the model has ${absorbed.length}. Absorb the products' effect alone, and put any others in the linear formula, inside C().`,
    );
  }
  const { codes, levels } = products.labels(absorbed[0]);
  const design = buildDesign(formula, 'minimumDistance', products);
  const found = `${quote(absorbed[0])} has ${count(levels.length, 'level')}`;
  if (levels.length > MAX_LEVELS) throw refusal(`${found}, and the limit is ${MAX_LEVELS}. Absorb a coarser effect.`);
  if (design.length === 0 || design.length > levels.length)
    throw refusal(
      `the formula has ${count(design.length, 'term')}, and ${found}. Give from one term to one for each level.`,
    );
  const firstRows = new Int32Array(levels.length);
  for (let row = codes.length - 1; row >= 0; row--) firstRows[codes[row]] = row;
  const columns = checkEach(design, ({ label, values }) => {
    const byLevel = gather(values, firstRows);
    const row = values.findIndex((value, row) => Math.abs(value - byLevel[codes[row]]) > SAME * Math.abs(value));
    if (row < 0) return byLevel;
    throw refusal(
      `${products.table.place(row)}: ${quote(label)} varies within ${quote(levels[codes[row]])} of ` +
        `${quote(absorbed[0])}, so the effect does not absorb it. Put it in the linear formula instead.`,
    );
  });
  const names = design.map(({ label }) => label);
  refuseCollinear({ names, columns });
  refuseExactLevels(problem, levels, absorbed[0]);
  return { names, columns, levels };
}
