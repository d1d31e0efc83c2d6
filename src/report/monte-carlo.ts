import { count } from '../data/wording.js';
import type { Accuracy } from '../simulation/montecarlo/statistics.js';
import type { Agreement, Failure, MethodSummary, StudyResult } from '../simulation/montecarlo/summarise.js';
import { alignColumns, field } from './format.js';

const INDENT = 14;
const MOST_LISTED = 20;
const HEADINGS = ['', 'Truth', 'Mean', 'Bias', '(MC error)', 'RMSE', 'Mean SE', 'Coverage'];

const decimals = (value: number): string => (Number.isFinite(value) ? value.toFixed(4) : 'n/a');
/** Only all is 100%. */
const percent = (share: number): string => `${Math.min(share < 1 ? 99.9 : 100, Number((100 * share).toFixed(1)))}%`;

function accuracyCells({ truth, mean, bias, biasError, rmse }: Accuracy & { truth: number }): string[] {
  return [...[truth, mean, bias].map(decimals), `(${decimals(biasError)})`, decimals(rmse)];
}

function failureLines(failures: readonly Failure[]): string[] {
  const lines = failures
    .slice(0, MOST_LISTED)
    .flatMap(({ replication, seed, status, message }, k) =>
      field(
        k === 0 ? 'Failures' : '',
        `Replication ${replication} (seed ${seed}): ${status}.${message ? ` ${message}` : ''}`,
        INDENT,
      ),
    );
  const rest = failures.length - MOST_LISTED;
  return rest > 0 ? [...lines, ...field('', `The JSON lists these and ${rest} more.`, INDENT)] : lines;
}

function methodLines(summary: MethodSummary, replications: number): string[] {
  const { method, convergedCount, convergedStartsShare, parameters, elasticity, failures, seconds } = summary;
  const converged = `${convergedCount} of ${count(replications, 'replication')} converged`;
  const basis = `Means, biases and RMSEs rest on the ${convergedCount} that converged. Coverage rests on all ${replications}, and one without an interval misses.`;
  return [
    ...field(method.toUpperCase(), `${converged}, and ${percent(convergedStartsShare)} of the starts`, INDENT),
    ...field('Seconds', `${seconds.toFixed(2)} in all, ${(seconds / replications).toFixed(2)} a replication`, INDENT),
    ...failureLines(failures),
    ...(failures.length > 0 ? field('Note', basis, INDENT) : []),
    '',
    ...alignColumns([
      HEADINGS,
      ...parameters.map((row) => [row.name, ...accuracyCells(row), decimals(row.standardError), percent(row.coverage)]),
      ['Mean own elasticity', ...accuracyCells(elasticity)],
    ]),
  ];
}

function agreementLines({ bothConverged, sameEstimates, mpecLower, nfpLower }: Agreement): string[] {
  const same = `The estimates are the same in ${sameEstimates} of the ${bothConverged} in which both converged.`;
  const rest = ` MPEC has the lower objective in ${mpecLower.length} of the rest, and NFP in ${nfpLower.length}.`;
  return field('Agreement', sameEstimates < bothConverged ? same + rest : same, INDENT);
}

/** The study, and a table for each method. */
export function summariseMonteCarlo(result: StudyResult): string {
  const { design, settings, replications, starts, seed, solver, firstStageRSquared, nfp, agreement } = result;
  const given = Object.entries(settings).map(([name, value]) => `${name} ${value}`);
  const size = `${count(replications, 'replication')} of ${count(starts, 'start')}`;
  const heading = [
    ...field('Design', `${design}: ${given.join(', ')}`, INDENT),
    ...field('Study', `${size}, seed ${seed}, solver ${solver}`, INDENT),
    ...(firstStageRSquared === undefined ? [] : field('First stage', `R² ${decimals(firstStageRSquared)}`, INDENT)),
    ...(agreement ? agreementLines(agreement) : []),
  ];
  const methods = (nfp ? [result, nfp] : [result]).map((summary) => methodLines(summary, replications));
  return [heading, ...methods].map((lines) => lines.join('\n')).join('\n\n');
}
