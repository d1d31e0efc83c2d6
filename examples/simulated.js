// Simulates 50 markets of 25 products, estimates demand on them, and prints the estimates and the truth.
import { estimate, simulate } from 'blp-mpec';

const { spec, truth } = simulate({ draws: 200, seed: 1 });
const fit = await estimate(spec);
console.log(fit.summary());
console.log('The truth:', truth);
console.log('This design says little about the intercept and its sigma, as their standard errors show.');
process.exitCode = fit.converged ? 0 : 1;
