import { Option, type Command } from 'commander';
import type { Sparsity, SparsityOptions } from '../../api/sparsity.js';
import { FORMULATIONS, type EstimationSpec } from '../../model/spec.js';
import { alignColumns, formatNumber, printable } from '../../report/format.js';

interface Flags extends SparsityOptions, Pick<EstimationSpec, 'formulation'> {
  readonly json?: boolean;
}

function table(size: Sparsity): string {
  const count = (value: number): string => value.toLocaleString('en-US');
  const dense = (density: number): string => `${formatNumber(100 * density, 3)}% dense`;
  const lines = alignColumns([
    ['Formulation', size.formulation],
    ['Variables', count(size.variables)],
    ['Constraints', count(size.constraints)],
    ['Jacobian entries', count(size.jacobianNonzeros), dense(size.jacobianDensity)],
    ['Hessian entries (lower triangle)', count(size.hessianNonzeros), dense(size.hessianDensity)],
  ]);
  return [...lines, ...size.files.map((file) => `Wrote ${printable(file)}`)].join('\n');
}

async function run(path: string, { json, out, values, ...overrides }: Flags): Promise<void> {
  const [{ sparsity }, { readSpec }] = await Promise.all([
    import('../../api/sparsity.js'),
    import('../../io/read-spec.node.js'),
  ]);
  const size = await sparsity({ ...(await readSpec(path)), ...overrides }, { out, values });
  process.stdout.write(`${json ? JSON.stringify(size, undefined, 2) : table(size)}\n`);
}

export function addSparsityCommand(program: Command): void {
  program
    .command('sparsity')
    .description("Count the MPEC's variables, constraints and nonzeros, and write its matrices.")
    .argument('<spec>', 'a JSON or YAML file that names the tables and the model')
    .option('--json', 'print the counts as JSON')
    .option('--out <folder>', 'write Matrix Market files, names and spy plots there')
    .addOption(new Option('--formulation <name>', 'the form of the MPEC').choices(FORMULATIONS))
    .option('--values', 'with --out, write the values at the starting point, not only the patterns')
    .action(run);
}
