import type { Command } from 'commander';
import type { MonteCarloOptions } from '../../api/monte-carlo.js';
import { anyNumber } from '../arguments.js';
import { addShardFlags, type ShardFlags, shardRun } from '../shard-flags.js';
import { addDesignFlags } from './design-flags.js';

type Flags = MonteCarloOptions & ShardFlags & { readonly json?: boolean };

async function run({ json, shard, ...options }: Flags, command: Command): Promise<void> {
  const part = shard && shardRun(command);
  await (await import('../montecarlo.js')).runMonteCarlo(options, { json }, part);
}

/** The library checks the values, and refuses an option of another design. */
export function addMonteCarloCommand(program: Command): void {
  const command = program
    .command('montecarlo')
    .description('Simulate and estimate a design many times, and report bias, RMSE and coverage.')
    .requiredOption('--design <name>', 'static or dynamic')
    .option('--replications <count>', 'samples to simulate and estimate (default: 20)', anyNumber)
    .option('--starts <count>', 'seeded starts in each replication (default: 5)', anyNumber)
    .option('--seed <number>', 'the seed of all randomness (default: 0)', anyNumber)
    .option('--method <name>', 'mpec, nfp, or both on the same data (default: mpec)')
    .option('--solver <name>', 'ipopt or builtin (default: ipopt, if it is built)')
    .option('--threads <count>', 'threads to use (default: all cores)', anyNumber)
    .option('--json', 'print the results as JSON');
  addShardFlags(command, 'keep each replication in this folder as it ends, and resume from it');
  addDesignFlags(command, 100)
    .option('--weighting <name>', 'robust, for two GMM steps, or identity, for one (default: robust)')
    .action(run);
}
