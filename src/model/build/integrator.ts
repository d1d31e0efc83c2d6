// The rules that a user's integrator makes, checked and copied.
import { InputError } from '../../base/errors.js';
import { isList } from '../../data/table.js';
import { count, quote } from '../../data/wording.js';
import type { Rule } from '../../integration/rule.js';
import type { IntegrationRule, Integrator } from '../extensions.js';
import { sum } from './groups.js';

const WEIGHT_SUM_TOLERANCE = 1e-6;

function finiteCopy(values: ArrayLike<number>, place: string, name: string): Float64Array {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i]))
      throw new InputError(`${place}: ${name}[${i}] is ${String(values[i])}. Return finite numbers.`);
  }
  return Float64Array.from(values);
}

function checkedRule(given: unknown, dimensions: number, place: string): Rule {
  const { weights, nodes } = (given ?? {}) as Partial<IntegrationRule>;
  if (!isList<number>(weights) || !Array.isArray(nodes) || !nodes.every(isList<number>))
    throw new InputError(`${place} must return {weights, nodes}: a list of weights, and a list of columns of nodes.`);
  if (nodes.length !== dimensions || nodes.some(({ length }) => length !== weights.length)) {
    throw new InputError(
      `${place}: nodes must be ${count(dimensions, 'column')}, one for each dimension, ` +
        `of ${count(weights.length, 'number')}, one for each weight.`,
    );
  }
  const rule = {
    weights: finiteCopy(weights, place, 'weights'),
    nodes: nodes.map((column, k) => finiteCopy(column, place, `nodes[${k}]`)),
  };
  const total = sum(rule.weights);
  if (Math.abs(total - 1) <= WEIGHT_SUM_TOLERANCE) return rule;
  throw new InputError(`${place}: the weights sum to ${Number(total.toPrecision(8))}. Make them sum to 1.`);
}

/** Calls `once`, and returns the function that gives a market's rule. `key` is the integrator's key in the spec. */
export function openIntegrator(integrator: Integrator, dimensions: number, key: string): (market: string) => Rule {
  const shared = integrator.once?.(dimensions);
  if (integrator.forMarket) {
    return (market) =>
      checkedRule(
        integrator.forMarket?.(dimensions, market, shared),
        dimensions,
        `${key}.forMarket in market ${quote(market)}`,
      );
  }
  const common = checkedRule(shared, dimensions, `${key}.once`);
  return () => common;
}
