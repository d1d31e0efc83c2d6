import jsepModule from 'jsep';
import { InputError } from '../../base/errors.js';

const MAX_FORMULA_LENGTH = 4000;
const MAX_FORMULA_NESTING = 32;

/** The nodes of jsep's tree that formulas use. It has others, which the callers refuse. */
export type Syntax = { grouped?: boolean } & (
  | { type: 'Identifier'; name: string }
  | { type: 'Literal'; value: unknown; raw: string }
  | { type: 'UnaryExpression'; operator: string; argument: Syntax }
  | { type: 'BinaryExpression'; operator: string; left: Syntax; right: Syntax }
  | { type: 'CallExpression'; callee: Syntax; arguments: Syntax[] }
  | { type: 'MemberExpression' | 'Compound' }
);

interface Parser {
  index: number;
  readonly expr: string;
  parse(): Syntax;
  gobbleSpaces(): void;
  gobbleToken(): Syntax | false;
  gobbleGroup(): Syntax | false;
  throwError(message: string): never;
}

// jsep's typings omit its parser class.
const { Jsep } = jsepModule as unknown as {
  Jsep: { new (text: string): Parser; binary_ops: Record<string, number> };
};

/** Adds back-quoted names and a limit on depth, and remembers parentheses. */
class FormulaParser extends Jsep {
  private depth = 0;

  override gobbleToken(): Syntax | false {
    if (this.depth > MAX_FORMULA_NESTING) this.throwError(`Nested more than ${MAX_FORMULA_NESTING} deep`);
    this.gobbleSpaces();
    this.depth++;
    const token = this.expr[this.index] === '`' ? this.gobbleQuotedName() : super.gobbleToken();
    this.depth--;
    return token;
  }

  override gobbleGroup(): Syntax | false {
    const group = super.gobbleGroup();
    return group && { ...group, grouped: true };
  }

  private gobbleQuotedName(): Syntax {
    const end = this.expr.indexOf('`', this.index + 1);
    if (end < 0) this.throwError('Unclosed `');
    const name = this.expr.slice(this.index + 1, end);
    this.index = end + 1;
    return { type: 'Identifier', name };
  }
}

export function parseSyntax(text: string): Syntax {
  if (text.length > MAX_FORMULA_LENGTH) {
    throw new InputError(`It has ${text.length} characters, and the limit is ${MAX_FORMULA_LENGTH}.`);
  }
  // jsep's operators are global, so put them back for whoever else uses it.
  const operators = Jsep.binary_ops;
  Jsep.binary_ops = { ...operators, ':': operators['*'] + 0.5 };
  try {
    // jsep takes a no-break space, as pasted from a document, for a letter.
    return new FormulaParser(text.replace(/`[^`]*`|\s/g, (found) => (found[0] === '`' ? found : ' '))).parse();
  } catch (error) {
    throw new InputError(`${(error as Error).message}.`);
  } finally {
    Jsep.binary_ops = operators;
  }
}

/** The error for a node that has no meaning in a formula. */
export function unsupported(node: Syntax): InputError {
  return new InputError(
    node.type === 'Compound'
      ? 'Write one or more terms joined by +, and put a name that holds spaces in back quotes: `list price`.'
      : 'It holds something that is not a column, a number or a function. Put an unusual name in back quotes: `price.usd`.',
  );
}
