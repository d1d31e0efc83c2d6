import { InputError } from '../../base/errors.js';
import { quote } from '../wording.js';
import { unsupported, type Syntax } from './syntax.js';

const COMPARISON = 1;
const NEGATION = 4;
const ATOM = 6;

const OPERATORS = {
  '==': { precedence: COMPARISON, apply: (a: number, b: number) => +(a === b) },
  '!=': { precedence: COMPARISON, apply: (a: number, b: number) => +(a !== b) },
  '<': { precedence: COMPARISON, apply: (a: number, b: number) => +(a < b) },
  '<=': { precedence: COMPARISON, apply: (a: number, b: number) => +(a <= b) },
  '>': { precedence: COMPARISON, apply: (a: number, b: number) => +(a > b) },
  '>=': { precedence: COMPARISON, apply: (a: number, b: number) => +(a >= b) },
  '+': { precedence: 2, apply: (a: number, b: number) => a + b },
  '-': { precedence: 2, apply: (a: number, b: number) => a - b },
  '*': { precedence: 3, apply: (a: number, b: number) => a * b },
  '/': { precedence: 3, apply: (a: number, b: number) => a / b },
  '**': { precedence: 5, apply: (a: number, b: number) => a ** b },
};
const FUNCTIONS = { log: Math.log, exp: Math.exp, negate: (value: number) => -value };

type Operator = keyof typeof OPERATORS;

/** Arithmetic on the columns of one row. */
export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'column'; readonly name: string }
  | { readonly kind: keyof typeof FUNCTIONS; readonly argument: Expression }
  | { readonly kind: 'binary'; readonly operator: Operator; readonly left: Expression; readonly right: Expression };

export function toExpression(node: Syntax): Expression {
  switch (node.type) {
    case 'Identifier':
      return { kind: 'column', name: node.name };
    case 'Literal':
      if (typeof node.value === 'number') return { kind: 'number', value: node.value };
      throw new InputError(`${quote(node.raw)} is not a number. Put a name in back quotes, and categories in C().`);
    case 'UnaryExpression':
      return signed(node.operator, toExpression(node.argument));
    case 'BinaryExpression':
      return binary(node.operator, node.left, node.right);
    case 'CallExpression':
      return call(node.callee, node.arguments);
    default:
      throw unsupported(node);
  }
}

function signed(operator: string, argument: Expression): Expression {
  if (operator === '+') return argument;
  if (operator === '-') return { kind: 'negate', argument };
  throw new InputError(`There is no operator ${operator}.`);
}

function isOperator(operator: string): operator is Operator {
  return Object.hasOwn(OPERATORS, operator);
}

function isBareComparison(node: Syntax): boolean {
  if (node.type !== 'BinaryExpression' || node.grouped) return false;
  return isOperator(node.operator) && OPERATORS[node.operator].precedence === COMPARISON;
}

function binary(operator: string, left: Syntax, right: Syntax): Expression {
  if (!isOperator(operator)) {
    const remedy = operator === '^' ? 'Write a power as I(x**2).' : `Use ${Object.keys(OPERATORS).join(' ')}.`;
    throw new InputError(`Arithmetic has no operator ${operator}. ${remedy}`);
  }
  if (isBareComparison(left) || isBareComparison(right)) {
    throw new InputError('Comparisons do not chain. Multiply them: I((1 < x) * (x < 2)).');
  }
  // jsep reads -x**2 as (-x)**2. Mathematics, R and Python read -(x**2).
  if (operator === '**' && left.type === 'UnaryExpression' && !left.grouped) {
    return signed(left.operator, binary(operator, left.argument, right));
  }
  return { kind: 'binary', operator, left: toExpression(left), right: toExpression(right) };
}

function call(callee: Syntax, inputs: readonly Syntax[]): Expression {
  if (callee.type !== 'Identifier') throw unsupported(callee);
  const { name } = callee;
  if (name === 'C') throw new InputError('C() takes one column, and cannot stand inside another function.');
  if (name !== 'log' && name !== 'exp' && name !== 'I') {
    throw new InputError(`There is no function ${quote(name)}. Use log(), exp(), I() or C().`);
  }
  if (inputs.length !== 1) throw new InputError(`${name}() takes one argument.`);
  const argument = toExpression(inputs[0]);
  return name === 'I' ? argument : { kind: name, argument };
}

function precedenceOf(expression: Expression): number {
  if (expression.kind === 'binary') return OPERATORS[expression.operator].precedence;
  return expression.kind === 'negate' ? NEGATION : ATOM;
}

/** The expression without spaces, and in parentheses only if it binds less tightly than `least`. */
export function printExpression(expression: Expression, least = 0): string {
  const own = precedenceOf(expression);
  if (own < least) return `(${printExpression(expression)})`;
  switch (expression.kind) {
    case 'number':
      return String(expression.value);
    case 'column':
      return expression.name;
    case 'negate':
      return `-${printExpression(expression.argument, own)}`;
    case 'binary': {
      const { operator, left, right } = expression;
      const leftLeast = operator === '**' || own === COMPARISON ? own + 1 : own;
      return (
        printExpression(left, leftLeast) + operator + printExpression(right, operator === '**' ? NEGATION : own + 1)
      );
    }
    default:
      return `${expression.kind}(${printExpression(expression.argument)})`;
  }
}

export function columnsOf(expression: Expression): string[] {
  if (expression.kind === 'number') return [];
  if (expression.kind === 'column') return [expression.name];
  if (expression.kind === 'binary') return [...columnsOf(expression.left), ...columnsOf(expression.right)];
  return columnsOf(expression.argument);
}

/** The value in each row. A bare column is returned as `read` gave it, not copied. */
export function evaluate(expression: Expression, rowCount: number, read: (name: string) => Float64Array): Float64Array {
  if (expression.kind === 'column') return read(expression.name);
  if (expression.kind === 'number') return new Float64Array(rowCount).fill(expression.value);
  if (expression.kind !== 'binary')
    return evaluate(expression.argument, rowCount, read).map(FUNCTIONS[expression.kind]);
  const left = evaluate(expression.left, rowCount, read);
  const right = evaluate(expression.right, rowCount, read);
  const { apply } = OPERATORS[expression.operator];
  // A comparison must not turn an undefined value, such as log(−1), into 0.
  return left.map((value, row) => (Number.isNaN(value) || Number.isNaN(right[row]) ? NaN : apply(value, right[row])));
}
