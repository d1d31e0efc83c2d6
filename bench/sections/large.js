import {
  figures,
  Iterations,
  methodOf,
  Objective,
  sameOptimum,
  Seconds,
  sizeOf,
  table,
  times,
  whole,
} from '../markdown.js';
import { cold, inTurn, simulate, STANDARD } from '../measuring.js';

export const title = 'Many markets, and threads';

export async function run({ sized }) {
  const measure = (design, cases) => {
    const { spec } = simulate(design);
    return inTurn(cases, async (settings) => ({ design, ...(await cold(spec, settings)) }));
  };
  const methods = [{ method: 'mpec' }, { method: 'nfp', innerLoop: 'newton' }];
  const cases = methods.flatMap((method) => [1, 2].map((threads) => ({ ...method, threads })));
  return {
    small: await measure(sized(STANDARD), methods),
    large: await measure(sized({ ...STANDARD, markets: 500 }), cases),
  };
}

export const render = ({ small, large }) => [
  'For 500 × 25 × 1,000 the appendix reports 1,010 s for MPEC and 26,854 s for NFP with the plain contraction.',
  table([...small, ...large], {
    Size: (run) => sizeOf(run.design),
    Method: methodOf,
    Threads: (run) => run.threads,
    Seconds,
    Evaluation: (run) => figures(run.evaluationSeconds),
    Factorisation: (run) => figures(run.factorisationSeconds),
    'The rest': (run) => figures(run.otherSeconds),
    Iterations,
    'Peak MB': (run) => whole(run.peakMegabytes),
    Objective,
  }),
];

export function targets({ small, large }) {
  return small.flatMap((base) => {
    const [one, two] = large.filter((run) => run.method === base.method);
    const name = `${sizeOf(one.design)}, ${base.method.toUpperCase()}`;
    const gain = one.seconds / two.seconds;
    const growth = one.seconds / one.iterations / (base.seconds / base.iterations);
    return [
      {
        target: `${name}: two threads 1.6× as fast as one`,
        measured: times(gain),
        met: one.converged && two.converged && sameOptimum(one, two) && gain >= 1.6,
      },
      {
        target: `${name}: an iteration at most 12× that of ${base.design.markets} markets`,
        measured: times(growth),
        met: one.converged && base.converged && growth <= 12,
      },
    ];
  });
}
