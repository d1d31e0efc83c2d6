import { Option, type Command } from 'commander';
import { FORMULATIONS, MAX_STARTS, MAX_THREADS, METHODS, SOLVERS, type EstimationSpec } from '../../model/spec.js';
import { progressLine } from '../../report/progress.js';
import { wholeNumber } from '../arguments.js';
import { EXIT } from '../exit.js';

/** Commander leaves out the flags that were not given, so the rest can be spread over the spec. */
interface Flags extends Pick<EstimationSpec, 'method' | 'formulation' | 'solver' | 'threads' | 'starts' | 'seed'> {
  readonly json?: boolean;
  readonly solverLog?: boolean;
}

function showProgress(line: string): void {
  process.stderr.write(`${line}\n`);
}

async function run(path: string, { json, solverLog, ...overrides }: Flags): Promise<void> {
  // Loaded here, so that help and usage errors are quick.
  const [{ estimate }, { readSpec }] = await Promise.all([
    import('../../api/estimate.js'),
    import('../../io/read-spec.node.js'),
  ]);
  const spec = { ...(await readSpec(path)), ...overrides };
  const fit = await estimate({
    ...spec,
    onIteration: (progress) => showProgress(progressLine(progress, spec.starts)),
    onLog: solverLog ? showProgress : undefined,
  });
  process.stdout.write(`${json ? JSON.stringify(fit, undefined, 2) : fit.summary()}\n`);
  if (fit.converged || fit.status === 'evaluated') return;
  showProgress(`Not converged: ${fit.status}.`);
  process.exitCode = EXIT.notConverged;
}

export function addEstimateCommand(program: Command): void {
  program
    .command('estimate')
    .description('Estimate the model in a spec file, and print the estimates.')
    .argument('<spec>', 'a JSON file that names the tables and the model')
    .option('--json', 'print the fit as JSON')
    .addOption(new Option('--method <name>', 'how the share equations are imposed').choices(METHODS))
    .addOption(new Option('--formulation <name>', 'the form of the MPEC').choices(FORMULATIONS))
    .addOption(new Option('--solver <name>', 'the nonlinear solver').choices(SOLVERS))
    .option('--threads <count>', 'threads to use (default: all cores)', wholeNumber(1, MAX_THREADS))
    .option('--starts <count>', 'search from this many seeded starts, and keep the best', wholeNumber(1, MAX_STARTS))
    .option('--seed <number>', 'the seed of all randomness', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--solver-log', "show the solver's own log on standard error")
    .action(run);
}
