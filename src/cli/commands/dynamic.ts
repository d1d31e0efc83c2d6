import type { Command } from 'commander';
import type { DynamicFlags } from '../dynamic.js';
import { addShardFlags, shardRun } from '../shard-flags.js';
import { addSearchFlags } from './search-flags.js';

async function run(path: string, flags: DynamicFlags, command: Command): Promise<void> {
  const part = shardRun(command);
  await (await import('../dynamic.js')).runDynamic(path, flags, part);
}

export function addDynamicCommand(program: Command): void {
  const command = program
    .command('dynamic')
    .description('Estimate demand for a durable good, with consumers who look ahead, and print the estimates.')
    .argument('<spec>', 'a JSON or YAML file that names the table and the discount factor');
  addShardFlags(addSearchFlags(command)).action(run);
}
