import type { Command } from 'commander';
import type { FirstStage, Strength } from '../../analysis/inference/first-stage.js';
import { ComputationError, InputError } from '../../base/errors.js';
import type { ChiSquaredTest } from '../../estimation/chi-squared.js';
import { alignColumns, formatNumber, formatProbability, printable } from '../../report/format.js';
import { EXIT } from '../exit.js';

interface Flags {
  readonly wald?: string[];
  readonly restricted?: string;
  readonly json?: boolean;
}

const TITLES = {
  hansen: "Hansen's J",
  wald: 'Wald',
  distance: 'Distance',
  lagrangeMultiplier: 'Lagrange multiplier',
};

type Findings = Partial<Record<keyof typeof TITLES, ChiSquaredTest>> & { firstStage?: FirstStage[] };

function strengthRow(title: string, { f, degreesOfFreedom, pValue, partialRSquared }: Strength): string[] {
  return [
    printable(title),
    formatNumber(f),
    String(degreesOfFreedom),
    formatProbability(pValue),
    formatNumber(partialRSquared, 3),
  ];
}

function describe({ firstStage = [], ...tests }: Findings): string {
  const testRows = Object.entries(tests).map(([key, { statistic, degreesOfFreedom, pValue }]) => [
    TITLES[key as keyof typeof TITLES],
    formatNumber(statistic),
    String(degreesOfFreedom),
    formatProbability(pValue),
  ]);
  const stageRows = firstStage.flatMap((stage) => [
    strengthRow(`${stage.equation}: ${stage.regressor}`, stage),
    ...(stage.conditional ? [strengthRow('  given the others', stage.conditional)] : []),
  ]);
  return [
    [['Test', 'Chi-squared', 'df', 'p'], ...testRows],
    [['First stage', 'F', 'df', 'p', 'Partial R²'], ...stageRows],
  ]
    .filter((rows) => rows.length > 1)
    .map((rows) => `${alignColumns(rows).join('\n')}\n`)
    .join('\n');
}

async function run(path: string, flags: Flags): Promise<void> {
  // Loaded here, so that help and usage errors are quick.
  const { loadFit } = await import('../../api/saved-fit.node.js');
  const fit = await loadFit(path);
  const restricted = flags.restricted === undefined ? undefined : await loadFit(flags.restricted);
  const findings: Findings = {};
  const refused: Record<string, string> = {};
  /** One test's refusal does not hide the others, and fails the command only if a flag asked for that test. */
  const attempt = async <Key extends keyof Findings>(
    key: Key,
    test: () => Findings[Key] | Promise<Findings[Key]>,
  ): Promise<void> => {
    try {
      findings[key] = await test();
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
      refused[key] = error.message;
      process.stderr.write(`${printable(error.message)}\n`);
      if (key !== 'hansen' && key !== 'firstStage')
        process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.notConverged;
    }
  };
  if (!fit.converged && fit.status !== 'evaluated') process.exitCode = EXIT.notConverged;
  await attempt('hansen', () => fit.hansenTest());
  if (flags.wald) await attempt('wald', () => fit.waldTest(flags.wald ?? []));
  if (restricted) {
    await attempt('distance', () => fit.distanceTest(restricted));
    await attempt('lagrangeMultiplier', () => fit.lagrangeMultiplierTest(restricted));
  }
  await attempt('firstStage', () => fit.firstStage());
  process.stdout.write(flags.json ? `${JSON.stringify({ ...findings, refused }, undefined, 2)}\n` : describe(findings));
}

export function addTestCommand(program: Command): void {
  program
    .command('test')
    .description("Print Hansen's J and the first stage of a saved fit, and test restrictions on it.")
    .argument('<fit>', 'a file written by blp estimate --out')
    .option(
      '--wald <restriction>',
      'such as "beta[x] = 0"; repeat it for a joint test',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .option('--restricted <fit>', 'a restricted fit, for the distance and Lagrange multiplier tests')
    .option('--json', 'print the tests as JSON')
    .action(run);
}
