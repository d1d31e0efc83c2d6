import { InvalidArgumentError, type Command } from 'commander';
import type { SimulationOptions } from '../../api/simulate.js';
import { printable } from '../../report/format.js';

interface Flags extends SimulationOptions {
  readonly out: string;
  readonly force?: boolean;
}

/** The ranges are checked where the library checks them. */
function number(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number.');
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
    .option('--markets <count>', 'markets (default: 50)', number)
    .option('--products <count>', 'products in each market (default: 25)', number)
    .option('--draws <count>', 'simulated consumers in each market (default: 1000)', number)
    .option('--intercept <number>', 'the mean taste for the inside goods (default: 2)', number)
    .option('--instrument-power <number>', 'how strongly cost shifters move with price (default: 0.25)', number)
    .option('--seed <number>', 'the seed of all randomness (default: 0)', number)
    .option('--force', 'overwrite files that exist')
    .action(run);
}
