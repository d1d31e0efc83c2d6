import { buildProblem } from '../../dist/model/build/problem.js';
import { programSize } from '../../dist/model/size.js';
import { Iterations, Objective, Seconds, sizeOf, table, whole } from '../markdown.js';
import { cold, inTurn, simulate } from '../measuring.js';

// prettier-ignore
const SIZES = [[25, 20], [25, 100], [25, 400], [100, 20], [400, 10], [800, 10]];

export const title = 'The compact and the lifted MPEC';

export async function run({ sized }) {
  const runs = await inTurn(SIZES, ([products, draws]) => {
    const design = sized({ markets: 20, products, draws });
    const { spec, truth } = simulate({ ...design, intercept: -Math.log(design.products) });
    return inTurn(['compact', 'lifted'], async (formulation) => ({
      design,
      ...programSize(buildProblem(spec), formulation),
      ...(await cold({ ...spec, sigma: truth.sigma }, { formulation })),
    }));
  });
  return runs.flat();
}

export const render = (runs) => [
  `Both [formulations](formulations.md) start at the true Σ. The intercept is −log(products), which keeps the outside share
about the same. Nonzeros are those of the Jacobian and of the Hessian's lower triangle.`,
  table(runs, {
    Size: (run) => sizeOf(run.design),
    Formulation: (run) => run.formulation,
    Variables: (run) => whole(run.variables),
    Nonzeros: (run) => whole(run.jacobianNonzeros + run.hessianNonzeros),
    'Peak MB': (run) => whole(run.peakMegabytes),
    Seconds,
    Iterations,
    Objective,
  }),
];
