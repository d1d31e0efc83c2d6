// The flags that `estimate` and `dynamic` share. Each overrides the spec's key of the same name.
import { Option, type Command } from 'commander';
import { MAX_STARTS, MAX_THREADS, METHODS, SOLVERS } from '../../model/spec.js';
import { wholeNumber } from '../arguments.js';

export function addSearchFlags(command: Command): Command {
  return command
    .option('--json', 'print the fit as JSON')
    .addOption(new Option('--method <name>', "how the model's equations are imposed").choices(METHODS))
    .addOption(new Option('--solver <name>', 'the nonlinear solver').choices(SOLVERS))
    .option('--threads <count>', 'threads to use (default: all cores)', wholeNumber(1, MAX_THREADS))
    .option('--starts <count>', 'search from this many seeded starts, and keep the best', wholeNumber(1, MAX_STARTS))
    .option('--seed <number>', 'the seed of all randomness', wholeNumber(0, Number.MAX_SAFE_INTEGER));
}
