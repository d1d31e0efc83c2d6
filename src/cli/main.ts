#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addBenchCommand } from './commands/bench.js';
import { addCheckCommand } from './commands/check.js';
import { addCounterfactualCommand } from './commands/counterfactual.js';
import { addDynamicCommand } from './commands/dynamic.js';
import { addEstimateCommand } from './commands/estimate.js';
import { addExportCommand } from './commands/export.js';
import { addReportCommand } from './commands/report.js';
import { addMeasureCommand } from './commands/measure.js';
import { addMonteCarloCommand } from './commands/montecarlo.js';
import { addMergeCommand } from './commands/merge.js';
import { addSimulateCommand } from './commands/simulate.js';
import { addSlurmCommand } from './commands/slurm.js';
import { addSparsityCommand } from './commands/sparsity.js';
import { addTestCommand } from './commands/test.js';
import { reportFailure, watchOutput } from './exit.js';

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
const { version } = JSON.parse(manifest) as { version: string };

const program = new Command('blp')
  .description('Estimate random-coefficient logit (BLP) demand.')
  .version(version)
  .showHelpAfterError('Add --help for the usage.')
  .addHelpText(
    'afterAll',
    '\nExit codes: 0 success, 1 not converged or a check failed, 2 bad input or usage, 130 Ctrl-C.',
  )
  .exitOverride();
addEstimateCommand(program);
addExportCommand(program);
addReportCommand(program);
addTestCommand(program);
addMeasureCommand(program);
addCounterfactualCommand(program);
addCheckCommand(program);
addSparsityCommand(program);
addDynamicCommand(program);
addSimulateCommand(program);
addMonteCarloCommand(program);
addBenchCommand(program);
addMergeCommand(program);
addSlurmCommand(program);

watchOutput();
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
