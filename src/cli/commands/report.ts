import { InvalidArgumentError, type Command } from 'commander';
import { EXIT } from '../exit.js';

type Merge = Record<string, string>;

function addMerger(text: string, earlier: Merge = {}): Merge {
  const [from, into, ...rest] = text.split(':');
  if (from && into && rest.length === 0 && !Object.hasOwn(earlier, from)) return { ...earlier, [from]: into };
  throw new InvalidArgumentError('Give FROM:INTO, such as 2:1, with each FROM once.');
}

async function run(
  path: string,
  { out, market, merge }: { out: string; market?: string; merge?: Merge },
): Promise<void> {
  // Loaded here, so that help and usage errors are quick.
  const { fitTarget, readFit } = await import('../../api/fit-file.node.js');
  const { partsOf } = await import('../../api/fit.js');
  const { reportOf } = await import('../../api/report.js');
  const { writeAtomically } = await import('../../io/write-atomically.node.js');
  const fit = await readFit(path);
  const { model } = partsOf(fit);
  const target = await fitTarget(out, model.spec, [path]);
  const { page, converged } = reportOf(fit, model, { market, counterfactual: merge && { merge } });
  await writeAtomically(target, page);
  if (converged) return;
  process.stderr.write('The fit or its counterfactual did not converge. The report says which.\n');
  process.exitCode = EXIT.notConverged;
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .description('Write a saved fit as one self-contained HTML page.')
    .argument('<fit>', 'a file written by blp estimate --out')
    .requiredOption('--out <file>', 'the page to write, such as report.html')
    .option('--market <id>', 'the market of the elasticity heat map (default: the first)')
    .option('--merge <from:into>', 'add a counterfactual in which one firm joins another (repeatable)', addMerger)
    .action(run);
}
