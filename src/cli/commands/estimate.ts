import { InvalidArgumentError, Option, type Command } from 'commander';
import { FORMULATIONS, MAX_THREADS, METHODS, SOLVERS, type EstimationSpec } from '../../model/spec.js';
import { progressLine } from '../../report/progress.js';
import { EXIT } from '../exit.js';

/** Commander leaves out the flags that were not given, so the rest can be spread over the spec. */
interface Flags extends Pick<EstimationSpec, 'method' | 'formulation' | 'solver' | 'threads'> {
  readonly json?: boolean;
  readonly solverLog?: boolean;
}

function parseThreads(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_THREADS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_THREADS}.`);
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
  const fit = await estimate({
    ...(await readSpec(path)),
    ...overrides,
    onIteration: (progress) => showProgress(progressLine(progress)),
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
    .option('--threads <count>', 'threads to use (default: all cores)', parseThreads)
    .option('--solver-log', "show the solver's own log on standard error")
    .action(run);
}
