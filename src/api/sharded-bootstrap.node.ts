// A bootstrap in shards. A task is a run of draws. The figures at the estimates go in the manifest, so that the merge
// needs neither the fit nor its data.
import { bootstrap, type Bootstrap, type BootstrapOptions, type Draw, type Resampling } from '../analysis/bootstrap.js';
import type { Counterfactual } from '../analysis/counterfactual.js';
import type { MeasureName } from '../analysis/measures.js';
import { InputError } from '../base/errors.js';
import { digest } from '../io/sealed-file.node.js';
import { openStudy, type CollectedStudy, type StudyPlan } from '../io/study-folder.node.js';
import { withTablesHashed } from '../io/table-content.node.js';
import { withResampling } from './analysis.js';
import { partsOf, type Fit } from './fit.js';

/** A shared file system is slow with many small files. */
const MOST_TASKS = 250;
/** The manifest holds every row, and must fit in a string. */
const MOST_ROWS = 1_000_000;

/** A saved format, in which later releases must still read these fields. */
interface Notes extends Omit<Resampling<object>, 'drawAt'> {
  readonly drawsPerTask: number;
  readonly counterfactual?: Counterfactual;
}

async function identityOf(fit: Fit): Promise<string> {
  const { result, model } = partsOf(fit);
  const { beta, sigma, pi, rho, gamma, covariance, delta } = result;
  const spec = Object.entries(await withTablesHashed(model.spec)).filter(([key]) => key !== 'threads');
  return digest([spec.sort(([a], [b]) => (a < b ? -1 : 1)), beta, sigma, pi, rho, gamma, covariance, delta]);
}

/** Makes those of the shard's draws that the folder lacks, for `fit.bootstrap({[figure]: request}, options)`. */
export async function drawShard(
  fit: Fit,
  figure: MeasureName | 'counterfactual',
  request: object,
  options: BootstrapOptions,
  { folder, ...plan }: Pick<StudyPlan, 'shard' | 'command'> & { readonly folder: string },
): Promise<void> {
  const subject = { fit: await identityOf(fit), figure, ...(await withTablesHashed(request)) };
  const counterfactual = figure === 'counterfactual' ? fit.counterfactual(request) : undefined;
  withResampling(partsOf(fit), { [figure]: request }, options, ({ drawAt, ...point }) => {
    if (point.rows.length > MOST_ROWS) {
      throw new InputError(
        `A bootstrap in shards takes up to ${MOST_ROWS} figures, and this has ${point.rows.length}. Ask for fewer markets.`,
      );
    }
    const { draws } = point.options;
    const drawsPerTask = Math.ceil(draws / MOST_TASKS);
    const study = openStudy<Draw[]>(folder, {
      ...plan,
      kind: counterfactual ? 'counterfactual' : 'measure',
      tasks: Math.ceil(draws / drawsPerTask),
      settings: { ...subject, ...point.options },
      notes: { ...point, drawsPerTask, counterfactual } satisfies Notes,
    });
    for (const task of study.pending) {
      const first = task * drawsPerTask;
      const piece = Array.from({ length: Math.min(drawsPerTask, draws - first) }, (_, at) => drawAt(first + at));
      study.save(task, piece);
    }
  });
}

/** The intervals of a complete study, and the counterfactual at the estimates if they are a counterfactual's. */
export function finishBootstrap<Label>(study: CollectedStudy): {
  intervals: Bootstrap<Label>;
  counterfactual?: Counterfactual;
} {
  const { drawsPerTask, counterfactual, ...point } = study.notes as unknown as Notes;
  let piece: Draw[] = [];
  const drawAt = (index: number): Draw => {
    if (index % drawsPerTask === 0) piece = study.read(index / drawsPerTask) as Draw[];
    return piece[index % drawsPerTask];
  };
  return { intervals: bootstrap({ ...point, drawAt }) as Bootstrap<Label>, counterfactual };
}
