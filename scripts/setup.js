// Takes a fresh clone to a working build. As root on Debian it installs Ipopt's toolchain.
import { buildIpopt, buildLibrary, installDependencies } from './steps.js';
import { say } from './support.js';

try {
  await installDependencies();
  await buildLibrary();
  if (!(await buildIpopt({ installToolchain: true }))) {
    if (process.env.CI === 'true') throw new Error('Ipopt could not be built, and CI=true requires it.');
    say('Carrying on with the built-in solver, for the reason above. `npm run build:ipopt` tries Ipopt again.');
  }
} catch (error) {
  say(error.message);
  process.exitCode = 1;
}
