import type { Command } from 'commander';
import type { SimulationOptions } from '../../api/simulate.js';
import { printable } from '../../report/format.js';
import { anyNumber } from '../arguments.js';

interface Flags extends SimulationOptions {
  readonly out: string;
  readonly force?: boolean;
}

async function run({ out, force = false, ...options }: Flags): Promise<void> {
  const { simulateToFolder } = await import('../../api/simulate-files.node.js');
  const paths = await simulateToFolder(out, options, force);
  process.stdout.write(paths.map((path) => `Wrote ${printable(path)}\n`).join(''));
}

export function addSimulateCommand(program: Command): void {
  program
    .command('simulate')
    .description('Write synthetic data, a spec that estimates it, and the true parameters.')
    .requiredOption('--out <folder>', 'where to write the files')
    .option('--markets <count>', 'markets (default: 50)', anyNumber)
    .option('--products <count>', 'products in each market (default: 25)', anyNumber)
    .option('--draws <count>', 'simulated consumers in each market (default: 1000)', anyNumber)
    .option('--intercept <number>', 'the mean taste for the inside goods (default: 2)', anyNumber)
    .option('--instrument-power <number>', 'how strongly cost shifters move with price (default: 0.25)', anyNumber)
    .option('--seed <number>', 'the seed of all randomness (default: 0)', anyNumber)
    .option('--force', 'overwrite files that exist')
    .action(run);
}
