import type { Command } from 'commander';
import { EXIT } from '../exit.js';
import { addChangeFlags, changesOf, type ChangeFlags } from './counterfactual.js';

interface Flags extends Omit<ChangeFlags, 'market'> {
  readonly out: string;
  readonly market?: string;
}

async function run(path: string, { out, market, ...changes }: Flags): Promise<void> {
  // Loaded here, so that help and usage errors are quick.
  const { fitTarget, readFit } = await import('../../api/fit-file.node.js');
  const { partsOf } = await import('../../api/fit.js');
  const { reportOf } = await import('../../api/report.js');
  const { writeAtomically } = await import('../../io/write-atomically.node.js');
  const fit = await readFit(path);
  const { model } = partsOf(fit);
  const target = await fitTarget(out, model.spec, changes.products ? [path, changes.products] : [path]);
  const counterfactual = Object.keys(changes).length > 0 ? await changesOf(changes) : undefined;
  const { page, converged } = reportOf(fit, model, { market, counterfactual });
  await writeAtomically(target, page);
  if (converged) return;
  process.stderr.write('The fit or its counterfactual did not converge. The report says which.\n');
  process.exitCode = EXIT.notConverged;
}

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .description('Write a saved fit as one HTML page, with a counterfactual if a flag gives a change.')
    .argument('<fit>', 'a file written by blp estimate --out')
    .requiredOption('--out <file>', 'the page to write, such as report.html')
    .option('--market <id>', 'the market of the elasticity heat map (default: the first)');
  addChangeFlags(command).action(run);
}
