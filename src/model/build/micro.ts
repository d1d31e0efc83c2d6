import { InputError } from '../../base/errors.js';
import { matchIds } from '../../data/match-ids.js';
import { listNames, quote, suggest } from '../../data/wording.js';
import { type Factors, type MicroSum, multiplyFactors, type Survey } from '../../derivatives/micro-data.js';
import type { Micro, MicroDatasetSpec, MicroMoment, MicroMomentSpec, MicroSpec, MicroValue } from '../micro.js';
import { FactorStore, type MicroSources } from './micro-values.js';

const KINDS = ['mean', 'probability', 'covariance', 'parts'] as const;

function sampledMarkets(subject: string, { markets: listed }: MicroDatasetSpec, sources: MicroSources): boolean[] {
  const ids = sources.markets.map(({ id }) => id);
  if (!listed) return ids.map(() => true);
  const wanted = [...new Set(listed.map(String))];
  const found = matchIds({ source: 'micro', ids: wanted }, { source: sources.products.table.source, ids });
  if (!found.includes(-1)) return ids.map((_, market) => found.includes(market));
  throw new InputError(
    `${subject} lists the market ${quote(wanted[found.indexOf(-1)])}, which has no products. ` +
      `The markets are ${listNames(ids, 4)}.`,
  );
}

/** The outside good is the last group, by itself. */
function removedGroups(column: string | undefined, { products, markets, inputRows }: MicroSources): Int32Array[] {
  const codes = column === undefined ? undefined : products.labels(column).codes;
  return markets.map(({ first, size }) => {
    const seen = new Map<number, number>();
    return new Int32Array(size + 1).map((_, j) => {
      const code = j === size ? -1 : (codes?.[inputRows[first + j]] ?? j);
      const group = seen.get(code) ?? seen.size;
      seen.set(code, group);
      return group;
    });
  });
}

function surveyOf(subject: string, spec: MicroDatasetSpec, sources: MicroSources): Survey {
  if (spec.removeGroup !== undefined && !spec.secondChoices)
    throw new InputError(`${subject} has removeGroup. Set "secondChoices": true, or remove it.`);
  const groups = spec.secondChoices ? removedGroups(spec.removeGroup, sources) : undefined;
  return { sampled: sampledMarkets(subject, spec, sources), groups };
}

function checkKind(subject: string, spec: MicroMomentSpec): void {
  if (KINDS.filter((kind) => spec[kind] !== undefined).length !== 1)
    throw new InputError(`${subject} must have exactly one of mean, probability, covariance and parts.`);
  if (spec.parts ? !spec.value || spec.given : (spec.value ?? spec.gradient))
    throw new InputError(`${subject} mixes two kinds. "parts" needs a "value" function, and takes no "given".`);
  if (spec.probability && !(spec.observed >= 0 && spec.observed <= 1))
    throw new InputError(`${subject} is a probability, but observed is ${spec.observed}. Write 0.125 for 12.5%.`);
}

/** Gathers the distinct parts of the moments. */
class MicroBuilder {
  private readonly store: FactorStore;
  private readonly names: string[];
  private readonly surveys: Survey[];
  private readonly parts: MicroSum[] = [];
  private readonly keys: string[] = [];
  /** They wait until the functions have been called. */
  private readonly checks: { sum: MicroSum; test: (entry: number) => boolean; fault: string }[] = [];

  constructor(
    private readonly spec: MicroSpec,
    sources: MicroSources,
  ) {
    this.store = new FactorStore(sources);
    this.names = Object.keys(spec.datasets);
    this.surveys = this.names.map((name) =>
      surveyOf(`The micro data set ${quote(name)}`, spec.datasets[name], sources),
    );
  }

  build(): Micro {
    const { spec, store, surveys, parts } = this;
    const datasets = this.names.map((name, dataset) => {
      const subject = `The micro data set ${quote(name)}`;
      const { observations, weights } = spec.datasets[name];
      const value = store.factors(weights, surveys[dataset], subject);
      const fault = `${subject} has a negative weight. Weights are relative chances of being sampled.`;
      this.checks.push({ sum: { dataset, value }, test: (entry) => entry >= 0, fault });
      return { ...surveys[dataset], observations, weights: value };
    });
    const moments = spec.moments.map((moment) => this.moment(moment));
    store.callFunctions();
    for (const { sum, test, fault } of this.checks)
      if (!store.every(sum.value, surveys[sum.dataset], test)) throw new InputError(fault);
    return { datasets, parts, moments, columns: store.columns, arrays: store.arrays };
  }

  private moment(spec: MicroMomentSpec): MicroMoment {
    const { name, observed, value, gradient } = spec;
    const subject = `The micro moment ${quote(name)}`;
    checkKind(subject, spec);
    if (spec.parts && value) {
      const parts = spec.parts.map((part) => {
        const dataset = this.dataset(subject, part.dataset ?? spec.dataset);
        return this.part(dataset, this.store.factors(part.mean, this.surveys[dataset], subject));
      });
      return { name, observed, parts, statistic: { value, gradient } };
    }
    const dataset = this.dataset(subject, spec.dataset);
    const read = (stated?: MicroValue): Factors => this.store.factors(stated, this.surveys[dataset], subject);
    const indicator = (key: 'given' | 'probability'): Factors => {
      const sum = { dataset, value: read(spec[key]) };
      const fault = `${subject}: ${key} must be 0 or 1 everywhere. Write a comparison, such as "income > 50".`;
      this.checks.push({ sum, test: (entry) => entry === 0 || entry === 1, fault });
      return sum.value;
    };
    const given = indicator('given');
    const part = (...values: Factors[]): number => this.part(dataset, ...values, given);
    if (spec.covariance) {
      const [x, y] = spec.covariance.map(read);
      return { name, observed, parts: [part(x, y), part(x), part(y), part()], statistic: 'covariance' };
    }
    const mean = spec.probability ? indicator('probability') : read(spec.mean);
    return { name, observed, parts: [part(mean), part()], statistic: 'ratio' };
  }

  private dataset(subject: string, name: string | undefined): number {
    const { names } = this;
    if (name === undefined && names.length === 1) return 0;
    if (name === undefined) throw new InputError(`${subject} needs a "dataset": one of ${listNames(names)}.`);
    if (names.includes(name)) return names.indexOf(name);
    throw new InputError(`${subject} names the data set ${quote(name)}, which micro lacks. ${suggest(name, names)}`);
  }

  private part(dataset: number, ...values: Factors[]): number {
    const part = { dataset, value: multiplyFactors(...values) };
    const key = JSON.stringify(part);
    if (!this.keys.includes(key)) this.parts[this.keys.push(key) - 1] = part;
    return this.keys.indexOf(key);
  }
}

/** `nonlinear` counts the entries of θ. */
export function buildMicro(spec: MicroSpec, sources: MicroSources, nonlinear: number): Micro {
  if (nonlinear === 0) {
    throw new InputError(
      'Micro moments tell nothing in a plain logit, where the shares fix all choices. Add random terms or nests, or remove micro.',
    );
  }
  const names = spec.moments.map(({ name }) => name);
  const twice = names.find((name, m) => names.indexOf(name) < m);
  if (twice !== undefined) throw new InputError(`Two micro moments are named ${quote(twice)}. Rename one.`);
  return new MicroBuilder(spec, sources).build();
}
