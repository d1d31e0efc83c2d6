import { count } from '../data/wording.js';
import type { ModelCheck, NamedMismatch } from '../estimation/check.js';
import { field, formatNumber } from './format.js';
import { listRuns } from './summary.js';

const INDENT = 18;
const TITLES = { gradient: 'gradient', jacobian: 'Jacobian', hessian: 'Hessian' } as const;

function describe({ derivative, row, column, supplied, estimated, inPattern }: NamedMismatch): string {
  const found = inPattern ? formatNumber(supplied) : 'missing from the pattern';
  return `The ${TITLES[derivative]} at ${row}, ${column} is ${found}, but differences give ${formatNumber(estimated)}.`;
}

export function summariseCheck(check: ModelCheck): string {
  const { rows, markets, moments, parameters, variables, constraints } = check.sizes;
  const verdict = check.ok
    ? 'ok. The data and the model are valid, and the derivatives agree with finite differences.'
    : 'FAILED. The data and the model are valid, but the derivatives disagree with finite differences.';
  const data = `${count(rows, 'row')} in ${count(markets, 'market')}`;
  return [
    ['Status', verdict],
    ['Size', `${data}, ${count(moments, 'moment')}, ${count(parameters, 'parameter')}`],
    ['Program', `${check.formulation}, ${count(variables, 'variable')}, ${count(constraints, 'constraint')}`],
    ['Checked', check.checked.map((derivative) => TITLES[derivative]).join(', ')],
    ['Endogenous', listRuns(check.endogenous)],
    ['Instruments', listRuns(check.instruments)],
    ...check.warnings.map((warning) => ['Warning', warning]),
    ...check.mismatches.map((mismatch) => ['Mismatch', describe(mismatch)]),
  ]
    .flatMap(([heading, text]) => field(heading, text, INDENT))
    .join('\n');
}
