import { Matrix } from 'ml-matrix';
import { ComputationError, InputError } from '../../base/errors.js';
import { apply, dot, inverseRoot, isFiniteMatrix } from '../../base/linear-algebra.js';
import { listNames, quote } from '../../data/wording.js';
import { chiSquaredTest, type ChiSquaredTest } from '../../estimation/chi-squared.js';
import { qualified, unlabelled, type ParameterName } from '../../estimation/parameters.js';
import type { EstimationResult } from '../../estimation/result.js';
import { requireOptimum } from './estimated.js';

const EXAMPLE = '"beta[x] - 2 * beta[prices] = 1"';
/** A sign, and then a number with or without a `*`. Each is optional. */
const TERM_START = /^([+-]?)\s*(?:((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(\*?))?\s*/i;

/** "a = b" as weights·θ + constant = 0. Labels are matched whole, since they may hold any operator. */
function parseRestriction(text: string, labels: readonly string[]): { weights: Float64Array; constant: number } {
  const weights = new Float64Array(labels.length);
  const longestFirst = labels.toSorted((a, b) => b.length - a.length);
  let [rest, side, constant, opening] = [text.trim(), 1, 0, true];
  const unreadable = (): InputError =>
    new InputError(
      `Cannot read the restriction ${quote(text)} at ${rest ? quote(rest) : 'its end'}. Write an equation such as ` +
        `${EXAMPLE}, in the parameters ${listNames(labels, 40)}.`,
    );
  while (rest !== '' || opening || side === 1) {
    if (!opening && side === 1 && rest.startsWith('=')) [rest, side, opening] = [rest.slice(1).trimStart(), -1, true];
    const [start = '', sign, number, times] = TERM_START.exec(rest) ?? [];
    const label = number && !times ? undefined : longestFirst.find((name) => rest.startsWith(name, start.length));
    const value = side * Number(`${sign}${number ?? 1}`);
    if (!(sign || opening) || !Number.isFinite(value) || (!label && (!number || times))) throw unreadable();
    if (label) weights[labels.indexOf(label)] += value;
    else constant += value;
    [rest, opening] = [rest.slice(start.length + (label?.length ?? 0)).trimStart(), false];
  }
  return { weights, constant };
}

/** r′(R V R′)⁻¹r, where r = Rθ − q holds the amounts by which the estimates break the restrictions. */
export function waldTest(
  result: EstimationResult,
  names: readonly ParameterName[],
  restrictions: string | readonly string[],
): ChiSquaredTest {
  requireOptimum(result, 'The Wald test');
  const texts = [restrictions].flat();
  if (texts.length === 0 || texts.some((text) => typeof text !== 'string'))
    throw new InputError(`The Wald test takes a restriction such as ${EXAMPLE}, or a list of them.`);
  const { labels, matrix } = result.covariance;
  const byLabel = new Map(names.map((name) => [qualified(name), name]));
  const estimates = unlabelled(
    labels.map((label) => byLabel.get(label) as ParameterName),
    result,
  );
  const parsed = texts.map((text) => parseRestriction(text, labels));
  const used = [...labels.keys()].filter((p) => parsed.some(({ weights }) => weights[p] !== 0));
  if (used.length === 0) throw new InputError(`The restrictions involve no parameter. Write one such as ${EXAMPLE}.`);
  const covariance = new Matrix(used.map((p) => used.map((q) => matrix[p][q])));
  if (!isFiniteMatrix(covariance))
    throw new ComputationError('The Wald test needs standard errors, which this fit lacks. Its warnings say why.');
  const weights = new Matrix(parsed.map((restriction) => used.map((p) => restriction.weights[p])));
  const root = inverseRoot(weights.mmul(covariance).mmul(weights.transpose()));
  if (!root) {
    throw new InputError(
      'The restrictions have a singular covariance: one is empty or follows from the others, or there are too few clusters. Remove one.',
    );
  }
  const standardised = apply(
    root,
    parsed.map(({ weights, constant }) => dot(weights, estimates) + constant),
  );
  return chiSquaredTest(dot(standardised, standardised), parsed.length);
}
