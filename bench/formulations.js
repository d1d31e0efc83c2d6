// The compact and the lifted MPEC as products and draws grow, each in a process of its own. Prints a Markdown table.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { estimate } from '../dist/index.js';
import { buildProblem } from '../dist/model/build/problem.js';
import { programSize } from '../dist/model/size.js';
import { DEFAULT_DESIGN, simulateStatic } from '../dist/simulation/static.js';

const MARKETS = 20;
// prettier-ignore
const SIZES = [[25, 20], [25, 100], [25, 1000], [100, 20], [100, 100], [400, 20], [800, 20]];

async function measure(formulation, products, draws) {
  // The intercept falls as products are added, so that the outside share stays about the same.
  const intercept = -Math.log(products);
  const { spec, truth } = simulateStatic({ ...DEFAULT_DESIGN, markets: MARKETS, products, draws, intercept });
  const fit = await estimate({ ...spec, sigma: truth.sigma, steps: 1, threads: 1, formulation });
  const megabytes = process.resourceUsage().maxRSS / 1024;
  const { variables, jacobianNonzeros, hessianNonzeros } = programSize(buildProblem(spec), formulation);
  const whole = [
    products,
    draws,
    formulation,
    variables,
    jacobianNonzeros + hessianNonzeros,
    Math.round(megabytes),
    fit.iterations,
  ];
  const cells = [
    ...whole.map((value) => value.toLocaleString('en-US')),
    fit.converged ? fit.seconds.toFixed(2) : fit.status,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

const [formulation, products, draws] = process.argv.slice(2);
if (formulation) await measure(formulation, Number(products), Number(draws));
else {
  console.log('| Products | Draws | Formulation | Variables | Nonzeros | Peak MB | Iterations | Seconds |');
  console.log('| --: | --: | --- | --: | --: | --: | --: | --: |');
  for (const size of SIZES) {
    for (const name of ['compact', 'lifted']) {
      execFileSync(process.execPath, [fileURLToPath(import.meta.url), name, ...size.map(String)], { stdio: 'inherit' });
    }
  }
}
