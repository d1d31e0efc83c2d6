import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Bootstrap } from '../../analysis/bootstrap.js';
import type { Changes } from '../../analysis/changes.js';
import type { Counterfactual } from '../../analysis/counterfactual.js';
import type { EffectLabel } from '../../analysis/effects.js';
import type { Where } from '../../analysis/selection.js';
import { InputError } from '../../base/errors.js';
import { printable } from '../../report/format.js';
import { tidyCsv, tidyJson } from '../../report/tidy.js';
import { EXIT } from '../exit.js';
import { shardDone, shardRun } from '../shard-flags.js';
import {
  addAnalysisFlags,
  bootstrapOptions,
  openFit,
  parseMerger,
  printPieces,
  printWarnings,
  repeated,
  type AnalysisFlags,
} from './analysis-flags.js';

const TABLES = ['products', 'firms', 'markets', 'intervals'] as const;

interface Amount {
  readonly where?: Where;
  readonly amount?: number;
  readonly rate?: number;
}

export interface ChangeFlags extends Pick<AnalysisFlags, 'market' | 'merge'> {
  readonly products?: string;
  readonly remove?: Where[];
  readonly cost?: Amount[];
  readonly tax?: Amount[];
  readonly prices?: Changes['prices'];
  readonly holdFirm?: string[];
}

interface Flags extends ChangeFlags, AnalysisFlags {
  readonly csv?: (typeof TABLES)[number];
}

/** COLUMN=VALUE, joined by commas. A column named twice may have either value. */
function parseWhere(text: string): Where {
  const values = new Map<string, string[]>();
  for (const condition of text.split(/,(?=[^,=]+=)/)) {
    const [, column, value] = /^([^=]+)=(.+)$/s.exec(condition) ?? [];
    if (column === undefined) throw new InvalidArgumentError('Choose products by COLUMN=VALUE, such as firm_ids=2.');
    values.set(column, [...(values.get(column) ?? []), value]);
  }
  return Object.fromEntries(values);
}

/** AMOUNT or PERCENT%, and then perhaps @WHERE. */
function parseAmount(text: string): Amount {
  const [, digits = '', percent, where] = /^([^@%]+)(%)?(?:@(.*))?$/s.exec(text) ?? [];
  const number = digits.trim() === '' ? NaN : Number(digits);
  if (!Number.isFinite(number))
    throw new InvalidArgumentError('Write an amount or a percentage: 0.02, -5% or 10%@firm_ids=2.');
  return {
    where: where === undefined ? undefined : parseWhere(where),
    ...(percent ? { rate: number / 100 } : { amount: number }),
  };
}

/** Adds the flags that describe a change. */
export function addChangeFlags(command: Command): Command {
  return command
    .option('--merge <from:into>', "give one firm's products to another; may be repeated", parseMerger)
    .option('--products <table>', "the whole products' table after the change: rows that it lacks are removed")
    .option(
      '--remove <where>',
      'remove products, such as product_ids=a or nesting_ids=2; may be repeated',
      repeated(parseWhere),
    )
    .option(
      '--cost <change>',
      'change marginal costs, such as 0.02 or -5%@firm_ids=2; may be repeated',
      repeated(parseAmount),
    )
    .option(
      '--tax <tax>',
      'levy a unit or percentage tax, written as for --cost; may be repeated',
      repeated(parseAmount),
    )
    .addOption(
      new Option('--prices <how>', 'how prices respond (default: solve)').choices(['solve', 'hold', 'approximate']),
    )
    .option('--hold-firm <id>', "hold this firm's prices while the others respond; may be repeated", repeated(String));
}

export async function changesOf(flags: ChangeFlags): Promise<Changes> {
  const { readTable } = await import('../../io/read-table.node.js');
  return {
    markets: flags.market,
    merge: flags.merge,
    products: flags.products === undefined ? undefined : await readTable(flags.products),
    remove: flags.remove,
    costs: flags.cost?.map(({ where, amount, rate }) => ({ where, add: amount, rate })),
    taxes: flags.tax?.map(({ where, amount, rate }) => ({ where, unit: amount, rate })),
    prices: flags.prices,
    holdFirms: flags.holdFirm,
  };
}

function checkTable(csv: string | undefined, bootstrapped: boolean): void {
  if (csv && (csv === 'intervals') !== bootstrapped)
    throw new InputError("The bootstrap's table is --csv intervals. Give both that and --bootstrap, or neither.");
}

export async function printCounterfactual(
  result: Counterfactual,
  intervals: Bootstrap<EffectLabel> | undefined,
  { json, csv }: Pick<Flags, 'json' | 'csv'>,
): Promise<void> {
  const { summariseCounterfactual } = await import('../../report/counterfactual.js');
  if (json) await printPieces(tidyJson({ ...result, ...(intervals && { bootstrap: intervals }) }));
  else if (csv) await printPieces(tidyCsv(csv === 'intervals' ? (intervals?.rows ?? []) : result[csv]));
  else await printPieces([summariseCounterfactual(result, intervals)]);
  printWarnings((intervals ?? result).warnings);
}

async function run(path: string, flags: Flags, command: Command): Promise<void> {
  const resampling = bootstrapOptions(flags);
  const sharded = shardRun(command);
  checkTable(flags.csv, resampling !== undefined);
  const [fit, changes] = [await openFit(path, flags), await changesOf(flags)];
  if (sharded && resampling) {
    const { drawShard } = await import('../../api/sharded-bootstrap.node.js');
    await drawShard(fit, 'counterfactual', changes, resampling, sharded);
    return console.error(printable(shardDone(sharded)));
  }
  const result = fit.counterfactual(changes);
  const intervals = resampling && result.converged ? fit.bootstrap({ counterfactual: changes }, resampling) : undefined;
  await printCounterfactual(result, intervals, flags);
  if (result.converged) return;
  if (resampling) printWarnings(['The bootstrap was not run, since a market failed. Choose others with --market.']);
  process.exitCode = EXIT.notConverged;
}

export function addCounterfactualCommand(program: Command): void {
  const command = program
    .command('counterfactual')
    .description('Compare prices, shares, profits and surplus before and after a merger or any other change.')
    .argument('<fit>', 'a file written by blp estimate --out');
  addAnalysisFlags(addChangeFlags(command))
    .addOption(new Option('--csv <table>', 'print one table as CSV').choices(TABLES).conflicts('json'))
    .action(run);
}
