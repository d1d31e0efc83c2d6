import { Option, type Command } from 'commander';
import type { DesignName } from '../../api/simulate-files.node.js';
import { printable } from '../../report/format.js';
import { anyNumber } from '../arguments.js';
import { addDesignFlags } from './design-flags.js';

/** The other flags are the design's options. */
interface Flags {
  readonly out: string;
  readonly design: DesignName;
  readonly force?: boolean;
}

async function run({ out, design, force = false, ...options }: Flags): Promise<void> {
  const { simulateToFolder } = await import('../../api/simulate-files.node.js');
  const paths = await simulateToFolder(out, design, options, force);
  process.stdout.write(paths.map((path) => `Wrote ${printable(path)}\n`).join(''));
}

export function addSimulateCommand(program: Command): void {
  const command = program
    .command('simulate')
    .description('Write synthetic data, a spec that estimates it, and the true parameters.')
    .requiredOption('--out <folder>', 'where to write the files')
    .addOption(new Option('--design <name>', 'the model').choices(['static', 'dynamic']).default('static'))
    .option('--seed <number>', 'the seed of all randomness (default: 0)', anyNumber)
    .option('--force', 'overwrite files that exist');
  addDesignFlags(command, 1000).action(run);
}
