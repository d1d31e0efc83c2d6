import { Argument, type Command } from 'commander';
import type { MeasureName } from '../../analysis/measures.js';
import { InputError } from '../../base/errors.js';
import { printable } from '../../report/format.js';
import { tidyCsv, tidyJson } from '../../report/tidy.js';
import { shardDone, shardRun } from '../shard-flags.js';
import {
  addAnalysisFlags,
  bootstrapOptions,
  openFit,
  parseMerger,
  printPieces,
  printWarnings,
  type AnalysisFlags,
} from './analysis-flags.js';

const OWN_FLAGS = ['of', 'own', 'longRun', 'merge'] as const;

/** The flags that each measure takes. */
const FLAGS_OF: Record<MeasureName, readonly (typeof OWN_FLAGS)[number][]> = {
  elasticities: ['of', 'own'],
  aggregateElasticities: ['of'],
  diversion: ['longRun'],
  probabilities: [],
  marginalCosts: [],
  markups: [],
  profits: [],
  hhi: [],
  consumerSurplus: [],
  passThrough: [],
  upwardPricingPressure: ['merge'],
};

interface Flags extends AnalysisFlags {
  readonly of?: string;
  readonly own?: boolean;
  readonly longRun?: boolean;
}

const hyphenated = (name: string): string => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
const NAMES = Object.fromEntries(Object.keys(FLAGS_OF).map((name) => [hyphenated(name), name as MeasureName]));

export async function printMeasure(
  result: { readonly rows: readonly object[]; readonly warnings: readonly string[] },
  { json }: Pick<Flags, 'json'>,
): Promise<void> {
  await printPieces(json ? tidyJson(result) : tidyCsv(result.rows));
  printWarnings(result.warnings);
}

async function run(path: string, measure: string, flags: Flags, command: Command): Promise<void> {
  const name = NAMES[measure];
  const given = OWN_FLAGS.filter((flag) => flags[flag] !== undefined);
  const idle = given.find((flag) => !FLAGS_OF[name].includes(flag));
  if (idle) throw new InputError(`--${hyphenated(idle)} does not apply to ${measure}. Remove it.`);
  if (name === 'upwardPricingPressure' && !flags.merge) throw new InputError(`${measure} needs --merge FROM:INTO.`);
  const options = { markets: flags.market, ...Object.fromEntries(given.map((flag) => [flag, flags[flag]])) };
  const resampling = bootstrapOptions(flags);
  const sharded = shardRun(command);
  const fit = await openFit(path, flags);
  if (sharded && resampling) {
    const { drawShard } = await import('../../api/sharded-bootstrap.node.js');
    await drawShard(fit, name, options, resampling, sharded);
    return console.error(printable(shardDone(sharded)));
  }
  const { measureWithWarnings } = await import('../../api/analysis.js');
  const { partsOf } = await import('../../api/fit.js');
  const result = resampling
    ? fit.bootstrap({ [name]: options }, resampling)
    : measureWithWarnings(partsOf(fit), name, options);
  await printMeasure(result, flags);
}

export function addMeasureCommand(program: Command): void {
  const command = program
    .command('measure')
    .description("Print a saved fit's elasticities, diversion, costs, surplus or the like, as a tidy CSV table.")
    .argument('<fit>', 'a file written by blp estimate --out')
    .addArgument(new Argument('<measure>', 'what to compute').choices(Object.keys(NAMES)))
    .option('--of <column>', 'elasticities in this column (default: prices)')
    .option('--own', 'own elasticities alone')
    .option('--long-run', 'diversion as a product is removed, not as its price rises')
    .option('--merge <from:into>', 'the merger behind upward pricing pressure; may be repeated', parseMerger);
  addAnalysisFlags(command).action(run);
}
