import { Option, type Command } from 'commander';
import { FORMULATIONS, type EstimationSpec } from '../../model/spec.js';
import { EXIT } from '../exit.js';

const FORMAT_VERSION = 1;

interface Flags extends Pick<EstimationSpec, 'formulation'> {
  readonly json?: boolean;
}

async function run(path: string, { json, ...overrides }: Flags): Promise<void> {
  // Loaded here, so that help and usage errors are quick.
  const [{ readSpec }, { buildProblem }, { checkProblem }, { summariseCheck }] = await Promise.all([
    import('../../io/read-spec.node.js'),
    import('../../model/build/problem.js'),
    import('../../estimation/check.js'),
    import('../../report/check.js'),
  ]);
  const spec = { ...(await readSpec(path)), ...overrides };
  const check = checkProblem(buildProblem(spec), spec);
  const text = json ? JSON.stringify({ formatVersion: FORMAT_VERSION, ...check }, undefined, 2) : summariseCheck(check);
  process.stdout.write(`${text}\n`);
  if (!check.ok) process.exitCode = EXIT.notConverged;
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('Validate the data and the model, and check the derivatives. Exits 1 if they disagree.')
    .argument('<spec>', 'a JSON or YAML file that names the tables and the model')
    .option('--json', 'print the findings as JSON')
    .addOption(new Option('--formulation <name>', 'the form of the MPEC').choices(FORMULATIONS))
    .action(run);
}
