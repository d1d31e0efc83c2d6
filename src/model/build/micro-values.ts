// Turns the formulas and functions of micro moments into numbers by agent and choice.
import { InputError } from '../../base/errors.js';
import { cellText } from '../../data/column.js';
import { columnsOf, evaluate, type Expression, printExpression, toExpression } from '../../data/formula/expression.js';
import { parseSyntax } from '../../data/formula/syntax.js';
import { firstNonFinite, type Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import { type Factors, ONE, type Survey } from '../../derivatives/micro-data.js';
import type { MicroFunction, MicroRow, MicroSpec, MicroValue } from '../micro.js';
import type { Market } from '../problem.js';

/** All that functions may give, over all markets. Each number is kept at least twice, so this is about 0.8 GB. */
const MAX_DENSE_NUMBERS = 50_000_000;
const INDICATORS = ['inside', 'outside'];

/** Columns of the agents' table that follow the other traits through any integration rule. */
export interface MicroTraits {
  /** Each one's arithmetic. */
  readonly labels: readonly string[];
  /** One for each label, and then, if there are functions to call, each agent's row. */
  readonly columns: readonly Float64Array[];
}

function parse(text: string): Expression {
  try {
    return toExpression(parseSyntax(text));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot read the micro formula ${quote(text)}. ${error.message}`);
  }
}

function isOne(expression: Expression): boolean {
  return expression.kind === 'number' && expression.value === 1;
}

function inEachRow(expression: Expression, frame: Frame, read: (name: string) => Float64Array): Float64Array {
  const values = evaluate(expression, frame.table.rowCount, read);
  const row = firstNonFinite(values);
  if (row < 0) return values;
  throw new InputError(
    `${frame.table.place(row)}: the micro formula ${quote(printExpression(expression))} is ${values[row]}. ` +
      'Change the formula, or correct the row.',
  );
}

function valuesOf({ datasets, moments }: MicroSpec): MicroValue[] {
  return [
    ...Object.values(datasets).map(({ weights }) => weights),
    ...moments.flatMap(({ mean, probability, given, covariance = [], parts = [] }) => [
      ...[mean, probability, given, ...covariance],
      ...parts.map((part) => part.mean),
    ]),
  ].filter((value) => value !== undefined);
}

/** `agents` is undefined where the model uses no table of them. */
export function microTraits(spec: MicroSpec | undefined, agents: Frame | undefined): MicroTraits {
  const values = spec ? valuesOf(spec) : [];
  const columns = new Map<string, Float64Array>();
  for (const value of values) {
    if (typeof value === 'function' || value.agent === undefined) continue;
    const expression = parse(value.agent);
    if (isOne(expression)) continue;
    if (!agents) {
      throw new InputError(
        `The micro formula ${quote(value.agent)} is about agents, and the model has none. Add "agents" and random terms.`,
      );
    }
    const read = (name: string): Float64Array => agents.numbers(name);
    columns.set(printExpression(expression), inEachRow(expression, agents, read));
  }
  const callsFunctions = agents && values.some((value) => typeof value === 'function');
  const rows = callsFunctions ? [new Float64Array(agents.table.rowCount).map((_, row) => row)] : [];
  return { labels: [...columns.keys()], columns: [...columns.values(), ...rows] };
}

/** Returns a function that gives a row under the table's names and its roles. Each row is made once. */
function rowReader(frame: Frame): (row: number) => MicroRow {
  const columns = frame.names().map((name) => [name, frame.table.stored(frame.resolve(name))] as const);
  const made: MicroRow[] = [];
  return (row) =>
    (made[row] ??= Object.fromEntries(
      columns.map(([name, column]) => [
        name,
        Number.isNaN(column.values[row]) ? cellText(column, row) : column.values[row],
      ]),
    ));
}

/** What the values are read from. */
export interface MicroSources {
  readonly products: Frame;
  readonly agents: Frame | undefined;
  readonly traits: MicroTraits;
  readonly markets: readonly Market[];
  readonly inputRows: Int32Array;
}

/** Collects the distinct factors of all values. */
export class FactorStore {
  readonly columns: Float64Array[][] = [];
  readonly arrays: Float64Array[][] = [];
  private readonly labels: string[] = [];
  private readonly calls: { compute: MicroFunction; survey: Survey; subject: string }[] = [];

  constructor(private readonly sources: MicroSources) {}

  /** `subject` names the value in messages. Functions are not called until `callFunctions`. */
  factors(value: MicroValue | undefined, survey: Survey, subject: string): Factors {
    if (value === undefined) return ONE;
    if (typeof value === 'function') {
      const known = this.calls.findIndex((call) => call.compute === value && call.survey === survey);
      return { ...ONE, dense: [known >= 0 ? known : this.calls.push({ compute: value, survey, subject }) - 1] };
    }
    if (value.second !== undefined && !survey.groups)
      throw new InputError(`${subject} uses a second choice. Set "secondChoices": true in its data set.`);
    const read = (text: string | undefined, index: (expression: Expression) => number): number[] =>
      (text === undefined ? [] : [parse(text)]).filter((expression) => !isOne(expression)).map(index);
    return {
      agent: read(value.agent, (expression) => this.trait(expression)),
      choice: read(value.choice, (expression) => this.column(expression)),
      second: read(value.second, (expression) => this.column(expression)),
      dense: [],
    };
  }

  /** Whether every number that a value's factors take in a survey's markets passes a test. */
  every(value: Factors, { sampled }: Survey, test: (entry: number) => boolean): boolean {
    return this.sources.markets.every(
      ({ agents }, market) =>
        !sampled[market] ||
        [
          ...value.agent.map((trait) => agents.traits[trait]),
          ...[...value.choice, ...value.second].map((index) => this.columns[index][market]),
          ...value.dense.map((index) => this.arrays[index][market]),
        ].every((numbers) => numbers.every(test)),
    );
  }

  /** Tabulates each function, unless that would pass the limit. */
  callFunctions(): void {
    if (this.calls.length === 0) return;
    const { markets, products, agents } = this.sources;
    const cells = ({ sampled, groups }: Survey, market: number): number =>
      sampled[market] ? (markets[market].size + 1) ** (groups ? 2 : 1) * markets[market].agents.weights.length : 0;
    const total = this.calls.reduce((all, { survey }) => markets.reduce((sum, _, t) => sum + cells(survey, t), all), 0);
    if (total > MAX_DENSE_NUMBERS) {
      throw new InputError(
        `The functions in micro give ${total.toLocaleString('en-US')} numbers, one for each agent and choice or pair of ` +
          `choices, and the limit is ${MAX_DENSE_NUMBERS.toLocaleString('en-US')}. State the values as formulas, such ` +
          'as {"agent": "income", "choice": "prices"}, or sample fewer markets.',
      );
    }
    const readers = { product: rowReader(products), agent: agents && rowReader(agents) };
    for (const call of this.calls) {
      this.arrays.push(
        markets.map((market, t) =>
          call.survey.sampled[t] ? this.tabulate(call, market, readers) : new Float64Array(),
        ),
      );
    }
  }

  private tabulate(
    { compute, survey, subject }: FactorStore['calls'][number],
    { id, first, size, agents }: Market,
    read: { product: (row: number) => MicroRow; agent?: (row: number) => MicroRow },
  ): Float64Array {
    const rows = this.sources.inputRows.subarray(first, first + size);
    const choices = [...Array.from(rows, read.product), null];
    const seconds = survey.groups ? choices : [null];
    const people = Array.from(agents.weights, (_, i) => read.agent?.(agents.traits[agents.traits.length - 1][i]) ?? {});
    const values = new Float64Array(choices.length * seconds.length * people.length);
    const groups = survey.groups?.[this.sources.markets.findIndex((market) => market.id === id)];
    choices.forEach((choice, j) =>
      seconds.forEach((second, k) => {
        if (groups && groups[j] === groups[k]) return;
        for (let i = 0; i < people.length; i++) {
          const value = compute(people[i], choice, second, id);
          values[(j * seconds.length + k) * people.length + i] = Number(value);
          if (typeof value === 'boolean' || Number.isFinite(value)) continue;
          throw new InputError(
            `${subject} has a function that gives ${String(value)} in market ${quote(id)}, for the choice of ` +
              `${choice ? `data row ${rows[j] + 1}` : 'the outside good'}. Return a finite number, or true or false.`,
          );
        }
      }),
    );
    return values;
  }

  private trait(expression: Expression): number {
    const { traits, markets } = this.sources;
    const first = markets[0].agents.traits.length - traits.columns.length;
    return first + traits.labels.indexOf(printExpression(expression));
  }

  private column(expression: Expression): number {
    const label = printExpression(expression);
    if (this.labels.includes(label)) return this.labels.indexOf(label);
    const { products, markets, inputRows } = this.sources;
    const inside = inEachRow(expression, products, (name) => {
      if (!INDICATORS.includes(name)) return products.numbers(name);
      if (!products.has(name)) return new Float64Array(products.table.rowCount).fill(Number(name === 'inside'));
      throw new InputError(`In micro formulas ${quote(name)} is built in. Rename that column of the products.`);
    });
    const outside = atOutsideGood(expression);
    this.columns.push(
      markets.map(({ first, size }) =>
        new Float64Array(size + 1).map((_, j) => (j < size ? inside[inputRows[first + j]] : outside)),
      ),
    );
    return this.labels.push(label) - 1;
  }
}

/** 0 for a formula of product columns, so that `prices < 10` leaves it out. One that names an indicator is worked out. */
function atOutsideGood(expression: Expression): number {
  const names = columnsOf(expression);
  if (names.length > 0 && !names.some((name) => INDICATORS.includes(name))) return 0;
  const [value] = evaluate(expression, 1, (name) => Float64Array.of(Number(name === 'outside')));
  if (Number.isFinite(value)) return value;
  throw new InputError(
    `The micro formula ${quote(printExpression(expression))} is ${value} at the outside good, where each column is 0. ` +
      'Leave out "inside" and "outside", and it is 0 there.',
  );
}
