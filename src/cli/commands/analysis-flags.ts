// The flags and the output that `measure` and `counterfactual` share.
import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import type { BootstrapOptions } from '../../analysis/bootstrap.js';
import type { Merger } from '../../analysis/owners.js';
import type { Fit } from '../../api/fit.js';
import { InputError } from '../../base/errors.js';
import { MAX_THREADS } from '../../model/spec.js';
import { printable } from '../../report/format.js';
import { wholeNumber } from '../arguments.js';
import { addShardFlags, type ShardFlags } from '../shard-flags.js';

const CHUNK_LENGTH = 1 << 16;

export interface AnalysisFlags extends ShardFlags {
  readonly market?: string[];
  readonly merge?: Merger;
  readonly json?: boolean;
  readonly bootstrap?: number;
  readonly seed?: number;
  readonly level?: number;
  readonly threads?: number;
}

/** A parser for a flag that may be given more than once. */
export function repeated<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

export function parseMerger(text: string, earlier: Merger = {}): Merger {
  const [, from, into] = /^([^:]+):([^:]+)$/.exec(text) ?? [];
  if (from === undefined) throw new InvalidArgumentError('Write FROM:INTO, such as 2:1.');
  if (Object.hasOwn(earlier, from)) throw new InvalidArgumentError('That firm is merged already.');
  return { ...earlier, [from]: into };
}

function parseLevel(text: string): number {
  if (Number(text) > 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError('Give a number between 0 and 1, such as 0.95.');
}

export function addAnalysisFlags(command: Command): Command {
  command
    .option('--market <id>', 'only this market; may be repeated', repeated(String))
    .option('--json', 'print JSON')
    .option('--bootstrap <draws>', 'add intervals from a parametric bootstrap', wholeNumber(2, 100_000))
    .option('--seed <n>', "the bootstrap's seed (default: 0)", wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--level <fraction>', "the intervals' coverage (default: 0.95)", parseLevel)
    .option('--threads <count>', "threads to use (default: the fit's)", wholeNumber(1, MAX_THREADS));
  return addShardFlags(command);
}

/** Loads the library only now, so that help and usage errors are quick. */
export async function openFit(path: string, { threads }: AnalysisFlags): Promise<Fit> {
  const fit = await (await import('../../api/saved-fit.node.js')).loadFit(path);
  if (threads === undefined) return fit;
  const { partsOf, toFit } = await import('../../api/fit.js');
  const { FittedModel } = await import('../../api/fitted-model.js');
  const { result, model } = partsOf(fit);
  return toFit(result, new FittedModel({ ...model.spec, threads }));
}

export function bootstrapOptions({
  bootstrap: draws,
  seed,
  level,
  shard,
}: AnalysisFlags): BootstrapOptions | undefined {
  if (draws !== undefined) return { draws, seed, level };
  if (shard)
    throw new InputError('Only a bootstrap can be split. Add --bootstrap with a number of draws, or remove --shard.');
  if (seed === undefined && level === undefined) return undefined;
  throw new InputError('--seed and --level belong to the bootstrap. Add --bootstrap with a number of draws.');
}

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
}

/** A piece at a time, since a table may be longer than a string can be. */
export async function printPieces(pieces: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const piece of pieces) {
    if ((chunk += piece).length < CHUNK_LENGTH) continue;
    // A failure to write is reported where the output is watched.
    const open = process.stdout.write(chunk) || (await once(process.stdout, 'drain').catch(() => false));
    if (!open) return;
    chunk = '';
  }
  process.stdout.write(chunk);
}
