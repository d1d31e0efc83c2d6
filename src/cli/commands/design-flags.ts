// The designs' settings, which `simulate` and `montecarlo` share. The library checks their values.
import type { Command } from 'commander';
import { anyNumber } from '../arguments.js';

/** Ends with the static design's group, so that a command can add to it. */
export function addDesignFlags(command: Command, draws: number): Command {
  return command
    .optionsGroup('Either design:')
    .option('--markets <count>', 'markets (default: 50 static, 20 dynamic)', anyNumber)
    .option('--products <count>', 'products in each market (default: 25 static, 2 dynamic)', anyNumber)
    .optionsGroup('The dynamic design:')
    .option('--periods <count>', 'periods in each market (default: 50)', anyNumber)
    .option('--discount <number>', "consumers' discount factor (default: 0.96)", anyNumber)
    .option('--order <count>', "the order of the value function's polynomial (default: 4)", anyNumber)
    .option('--quadrature <count>', 'Gauss-Hermite nodes in each dimension (default: 3)', anyNumber)
    .option('--opening-price <number>', 'where prices begin (default: in their stationary distribution)', anyNumber)
    .option('--types <count>', 'consumer types (default: 1)', anyNumber)
    .optionsGroup('The static design:')
    .option('--draws <count>', `simulated consumers in each market (default: ${draws})`, anyNumber)
    .option('--intercept <number>', 'the mean taste for the inside goods (default: 2)', anyNumber)
    .option('--instrument-power <number>', 'how strongly cost shifters move with price (default: 0.25)', anyNumber);
}
