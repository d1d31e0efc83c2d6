// Design columns as functions of one data column, such as price.
import type { Frame } from '../frame.js';
import type { DesignColumn } from './design.js';
import { evaluate, type Expression } from './expression.js';

type Operator = Extract<Expression, { kind: 'binary' }>['operator'];

const number = (value: number): Expression => ({ kind: 'number', value });
const binary = (left: Expression, operator: Operator, right: Expression): Expression => ({
  kind: 'binary',
  operator,
  left,
  right,
});

/** Undefined stands for zero throughout, so that a vanishing part cannot bring in a NaN. */
type Derivative = Expression | undefined;

function sum(left: Derivative, right: Derivative): Derivative {
  return left && right ? binary(left, '+', right) : (left ?? right);
}

function times(slope: Derivative, factor: Expression): Derivative {
  return slope && binary(slope, '*', factor);
}

function negated(argument: Derivative): Derivative {
  return argument && { kind: 'negate', argument };
}

function differentiate(expression: Expression, isVariable: (name: string) => boolean): Derivative {
  if (expression.kind === 'number') return undefined;
  if (expression.kind === 'column') return isVariable(expression.name) ? number(1) : undefined;
  if (expression.kind !== 'binary') {
    const inner = differentiate(expression.argument, isVariable);
    if (expression.kind === 'negate') return negated(inner);
    return expression.kind === 'exp' ? times(inner, expression) : inner && binary(inner, '/', expression.argument);
  }
  const { left, right } = expression;
  const [ofLeft, ofRight] = [differentiate(left, isVariable), differentiate(right, isVariable)];
  switch (expression.operator) {
    case '+':
      return sum(ofLeft, ofRight);
    case '-':
      return sum(ofLeft, negated(ofRight));
    case '*':
      return sum(times(ofLeft, right), times(ofRight, left));
    case '/':
      return times(sum(ofLeft, negated(times(ofRight, expression))), binary(number(1), '/', right));
    case '**':
      return sum(
        times(ofLeft, binary(right, '*', binary(left, '**', binary(right, '-', number(1))))),
        times(ofRight, binary(expression, '*', { kind: 'log', argument: left })),
      );
    default:
      // A comparison is flat wherever it has a derivative.
      return undefined;
  }
}

/**
 * A design column's derivative of some order with respect to the data column `name`, with some columns replaced. Order 0 is
 * the column itself. Undefined where it is zero in every row. The frame need not be the one that the column came from.
 */
export function derivativeOf(
  column: DesignColumn,
  frame: Frame,
  name: string,
  order = 1,
  replaced: Readonly<Record<string, Float64Array>> = {},
): Float64Array | undefined {
  const isVariable = (other: string): boolean => frame.resolve(other) === frame.resolve(name);
  const factors = column.factors.flatMap((factor) => (factor.kind === 'numeric' ? [factor.expression] : []));
  let expression: Derivative =
    factors.length > 0 ? factors.reduce((product, factor) => binary(product, '*', factor)) : number(1);
  for (let taken = 0; taken < order; taken++) expression &&= differentiate(expression, isVariable);
  if (!expression) return undefined;
  const others = new Map(Object.entries(replaced).map(([other, values]) => [frame.resolve(other), values]));
  const values = evaluate(
    expression,
    frame.table.rowCount,
    (other) => others.get(frame.resolve(other)) ?? frame.numbers(other),
  );
  return (column.levels ?? []).reduce((kept, { column: category, level }) => {
    const { codes, levels } = frame.labels(category);
    const code = levels.indexOf(level);
    return kept.map((value, row) => (codes[row] === code ? value : 0));
  }, values);
}
