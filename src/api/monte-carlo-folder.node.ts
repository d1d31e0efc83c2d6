// A Monte Carlo study on disk: a piece for each replication, and in the manifest all that their summary needs.
import type { Shard } from '../base/shard.js';
import { type CollectedStudy, type OpenStudy, openStudy } from '../io/study-folder.node.js';
import type { Replication, Study } from '../simulation/montecarlo/records.js';

/** Where a study is kept, and which part of it to run. */
export interface Keeping {
  readonly folder: string;
  readonly shard?: Shard;
  readonly command?: readonly string[];
}

export function openFolder(study: Study, { folder, shard, command }: Keeping): OpenStudy<Replication> {
  const { design, settings, replications, starts, seed, methods, solver } = study;
  return openStudy(folder, {
    kind: 'montecarlo',
    tasks: replications,
    settings: { design, ...settings, replications, starts, seed, method: methods.join(), solver },
    notes: { study },
    shard,
    command,
  });
}

/** Every replication must be there. */
export function readCollected({ notes, tasks, read }: CollectedStudy): { study: Study; samples: Replication[] } {
  const { study } = notes as { study: Study };
  return { study, samples: Array.from({ length: tasks }, (_, task) => read(task) as Replication) };
}
