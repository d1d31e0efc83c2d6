import { Option, type Command } from 'commander';
import { FORMULATIONS } from '../../model/spec.js';
import type { Flags } from '../estimate/job.js';
import { superviseEstimate } from '../estimate/supervise.js';
import { addShardFlags, shardRun } from '../shard-flags.js';
import { addSearchFlags } from './search-flags.js';

async function run(path: string, flags: Flags, command: Command): Promise<void> {
  const sharded = shardRun(command);
  if (sharded) await (await import('../estimate/shards.js')).runEstimateShard(path, flags, sharded);
  else process.exitCode = await superviseEstimate({ path, flags });
}

export function addEstimateCommand(program: Command): void {
  const command = program
    .command('estimate')
    .description('Estimate the model in a spec file, and print the estimates.')
    .argument('<spec>', 'a JSON or YAML file that names the tables and the model');
  addSearchFlags(command)
    .option('--out <file>', 'save the fit, to load or export later')
    .addOption(new Option('--formulation <name>', 'the form of the MPEC').choices(FORMULATIONS))
    .option('--solver-log', "show the solver's own log on standard error");
  addShardFlags(command).action(run);
}
