import { Option, type Command } from 'commander';
import { EXPORT_FORMATS, type ExportFormat } from '../../report/export.js';
import { EXIT } from '../exit.js';

async function run(path: string, { format }: { format: ExportFormat }): Promise<void> {
  // Loaded here, so that help and usage errors are quick.
  const { loadFit } = await import('../../api/saved-fit.node.js');
  const fit = await loadFit(path);
  process.stdout.write(fit.export(format));
  if (fit.converged || fit.status === 'evaluated') return;
  process.stderr.write(`Not converged: ${fit.status}.\n`);
  process.exitCode = EXIT.notConverged;
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description("Print a saved fit's estimates as CSV, Markdown or LaTeX.")
    .argument('<fit>', 'a file written by blp estimate --out')
    .addOption(new Option('--format <name>', 'the format of the table').choices(EXPORT_FORMATS).default('csv'))
    .action(run);
}
