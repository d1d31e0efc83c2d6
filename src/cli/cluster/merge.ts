import type { EffectLabel } from '../../analysis/effects.js';
import { InputError } from '../../base/errors.js';
import { quote } from '../../data/wording.js';
import { collectStudy, type CollectedStudy } from '../../io/study-folder.node.js';
import { packageVersion } from '../../io/study-manifest.node.js';
import { printWarnings } from '../commands/analysis-flags.js';
import { printCounterfactual } from '../commands/counterfactual.js';
import { printMeasure } from '../commands/measure.js';
import { requireComplete } from './missing.js';

export interface MergeFlags {
  readonly json?: boolean;
  readonly csv?: 'intervals';
  readonly out?: string;
  readonly spec?: string;
  readonly threads?: number;
}

interface Kind {
  readonly flags: readonly string[];
  /** Prints what the command would on one machine, and sets its exit code. */
  readonly merge: (study: CollectedStudy, flags: MergeFlags) => Promise<void>;
}

function warnOfVersion(study: CollectedStudy): void {
  if (study.version !== packageVersion()) {
    printWarnings([
      `blp-mpec ${study.version} ran the shards, and ${packageVersion()} finishes the estimate. ` +
        "The last digits may differ from either version's own.",
    ]);
  }
}

async function mergeEstimate(study: CollectedStudy, flags: MergeFlags): Promise<void> {
  warnOfVersion(study);
  await (await import('../estimate/shards.js')).mergeEstimate(study, flags);
}

async function mergeDynamic(study: CollectedStudy, flags: MergeFlags): Promise<void> {
  warnOfVersion(study);
  await (await import('../dynamic.js')).mergeDynamic(study, flags);
}

async function mergeBootstrap(study: CollectedStudy, flags: MergeFlags): Promise<void> {
  const { finishBootstrap } = await import('../../api/sharded-bootstrap.node.js');
  const { intervals, counterfactual } = finishBootstrap<EffectLabel>(study);
  await (counterfactual ? printCounterfactual(counterfactual, intervals, flags) : printMeasure(intervals, flags));
}

async function mergeMonteCarlo(study: CollectedStudy, flags: MergeFlags): Promise<void> {
  await (await import('../montecarlo.js')).mergeMonteCarlo(study, flags);
}

/** By the manifest's `kind`, which is the name of the command. */
const KINDS = new Map<string, Kind>([
  ['estimate', { flags: ['json', 'out', 'spec', 'threads'], merge: mergeEstimate }],
  ['dynamic', { flags: ['json', 'spec'], merge: mergeDynamic }],
  ['montecarlo', { flags: ['json'], merge: mergeMonteCarlo }],
  ['measure', { flags: ['json'], merge: mergeBootstrap }],
  ['counterfactual', { flags: ['json', 'csv'], merge: mergeBootstrap }],
]);

export async function merge(folders: readonly string[], flags: MergeFlags): Promise<void> {
  const study = collectStudy(folders);
  const kind = KINDS.get(study.kind);
  if (!kind)
    throw new InputError(`${study.folder} holds a study of the unknown kind ${quote(study.kind)}. Upgrade blp-mpec.`);
  const idle = Object.keys(flags).find((flag) => !kind.flags.includes(flag));
  if (idle) throw new InputError(`--${idle} does not apply to the shards of blp ${study.kind}. Remove it.`);
  requireComplete(study);
  await kind.merge(study, flags);
}
