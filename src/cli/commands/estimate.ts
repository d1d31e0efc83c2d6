import { Option, type Command } from 'commander';
import { FORMULATIONS, MAX_STARTS, MAX_THREADS, METHODS, SOLVERS } from '../../model/spec.js';
import { wholeNumber } from '../arguments.js';
import type { Flags } from '../estimate/job.js';
import { superviseEstimate } from '../estimate/supervise.js';
import { addShardFlags, shardRun } from '../shard-flags.js';

async function run(path: string, flags: Flags, command: Command): Promise<void> {
  const sharded = shardRun(command);
  if (sharded) await (await import('../estimate/shards.js')).runEstimateShard(path, flags, sharded);
  else process.exitCode = await superviseEstimate({ path, flags });
}

export function addEstimateCommand(program: Command): void {
  const command = program
    .command('estimate')
    .description('Estimate the model in a spec file, and print the estimates.')
    .argument('<spec>', 'a JSON file that names the tables and the model')
    .option('--json', 'print the fit as JSON')
    .option('--out <file>', 'save the fit, to load or export later')
    .addOption(new Option('--method <name>', 'how the share equations are imposed').choices(METHODS))
    .addOption(new Option('--formulation <name>', 'the form of the MPEC').choices(FORMULATIONS))
    .addOption(new Option('--solver <name>', 'the nonlinear solver').choices(SOLVERS))
    .option('--threads <count>', 'threads to use (default: all cores)', wholeNumber(1, MAX_THREADS))
    .option('--starts <count>', 'search from this many seeded starts, and keep the best', wholeNumber(1, MAX_STARTS))
    .option('--seed <number>', 'the seed of all randomness', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--solver-log', "show the solver's own log on standard error");
  addShardFlags(command).action(run);
}
