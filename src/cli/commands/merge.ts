import { Option, type Command } from 'commander';
import { MAX_THREADS } from '../../model/spec.js';
import { wholeNumber } from '../arguments.js';
import type { MergeFlags } from '../cluster/merge.js';

export function addMergeCommand(program: Command): void {
  program
    .command('merge')
    .description("Put a study's shards together, and print what the command gives on one machine.")
    .argument('<folders...>', 'the folder that the shards wrote, or one from each machine')
    .option('--json', 'print JSON')
    .addOption(
      new Option('--csv <table>', "print a counterfactual's table as CSV").choices(['intervals']).conflicts('json'),
    )
    .option('--out <file>', "save an estimate's fit")
    .option('--spec <file>', "an estimate's spec, if it has moved")
    .option('--threads <count>', "threads for an estimate's later steps", wholeNumber(1, MAX_THREADS))
    .action(async (folders: string[], flags: MergeFlags) =>
      (await import('../cluster/merge.js')).merge(folders, flags),
    );
}
