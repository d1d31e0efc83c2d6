import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { INNER_LOOPS, MAX_STARTS, MAX_THREADS, SOLVERS } from '../../model/spec.js';
import type { EstimationSpec, SolverOptions } from '../../model/spec.js';
import { summariseBench } from '../../report/bench.js';
import type { StaticDesign } from '../../simulation/static.js';
import { wholeNumber } from '../arguments.js';
import { measureCold } from '../bench/cold.js';
import { EXIT } from '../exit.js';

type Size = Partial<Pick<StaticDesign, 'markets' | 'products' | 'draws' | 'intercept'>>;

interface Flags extends Size, Pick<EstimationSpec, 'seed' | 'starts' | 'threads' | 'solver' | 'innerLoop'> {
  readonly hessian?: SolverOptions['hessian'];
  readonly json?: boolean;
}

/** The simulated tables travel to each child as one message, which must stay well under 2 GB. */
const MAX_PRODUCT_ROWS = 1_000_000;
const MAX_AGENT_ROWS = 10_000_000;
/** With fewer, the design's four characteristics are collinear. */
const MIN_PRODUCTS = 4;

function intercept(text: string): number {
  if (text.trim() !== '' && Math.abs(Number(text)) <= 20) return Number(text);
  throw new InvalidArgumentError('Give a number from -20 to 20.');
}

function withoutUndefined<Values extends object>(values: Values): Partial<Values> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<Values>;
}

async function simulated(size: Size, seed = 0): Promise<EstimationSpec> {
  const { DEFAULT_DESIGN, simulateStatic } = await import('../../simulation/static.js');
  const design = { ...DEFAULT_DESIGN, ...size, seed };
  if (design.markets * design.products > MAX_PRODUCT_ROWS || design.markets * design.draws > MAX_AGENT_ROWS) {
    throw new InputError(
      'Choose a smaller size: markets × products is at most 1,000,000, and markets × draws at most 10,000,000.',
    );
  }
  return { ...simulateStatic(design).spec, steps: 1 };
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const { markets, products, draws, intercept, hessian, json, ...settings } = flags;
  const size = withoutUndefined({ markets, products, draws, intercept });
  const [sizeFlag] = Object.keys(size);
  if (path !== undefined && sizeFlag)
    throw new InputError(`--${sizeFlag} is for simulated data. Give it or a spec, not both.`);
  const source = path ?? (await simulated(size, settings.seed));
  const overrides = { ...settings, solverOptions: withoutUndefined({ hessian }) };
  const runs = [
    await measureCold({ source, overrides: { ...overrides, method: 'mpec' } }),
    await measureCold({ source, overrides: { ...overrides, method: 'nfp', formulation: 'compact' } }),
  ];
  process.stdout.write(`${json ? JSON.stringify({ formatVersion: 1, runs }, undefined, 2) : summariseBench(runs)}\n`);
  for (const { method, status } of runs.filter(({ converged }) => !converged)) {
    process.stderr.write(`${method.toUpperCase()} did not converge: ${status}.\n`);
    process.exitCode = EXIT.notConverged;
  }
}

export function addBenchCommand(program: Command): void {
  program
    .command('bench')
    .description('Compare the time, work and memory of MPEC and NFP, on a spec or on simulated data.')
    .argument('[spec]', 'a JSON or YAML file that names the tables and the model (default: simulated data)')
    .option('--markets <count>', 'simulated markets (default: 50)', wholeNumber(1, MAX_PRODUCT_ROWS))
    .option('--products <count>', 'products in each (default: 25)', wholeNumber(MIN_PRODUCTS, MAX_PRODUCT_ROWS))
    .option('--draws <count>', 'consumers in each (default: 1000)', wholeNumber(1, MAX_AGENT_ROWS))
    .option('--intercept <number>', 'their mean taste for the inside goods (default: 2)', intercept)
    .option('--seed <number>', 'the seed of the simulated data and the starts', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--starts <count>', 'run this many seeded starts in turn, and sum the work', wholeNumber(1, MAX_STARTS))
    .option('--threads <count>', 'threads to use (default: all cores)', wholeNumber(1, MAX_THREADS))
    .addOption(new Option('--solver <name>', 'the nonlinear solver').choices(SOLVERS))
    .addOption(new Option('--inner-loop <name>', 'how shares are inverted').choices(INNER_LOOPS))
    .addOption(new Option('--hessian <name>', "the solver's second derivatives").choices(['exact', 'limited-memory']))
    .option('--json', 'print the measurements as JSON')
    .action(run);
}
