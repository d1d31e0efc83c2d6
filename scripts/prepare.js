// npm runs this to install from git, to pack, and after `npm install` in a clone. It never installs system packages.
import { buildIpopt, buildLibrary, hasCompilers, installDependencies } from './steps.js';
import { say } from './support.js';

// `npx blp` in a clone runs this at every call, and must not wait for a download or a C++ compiler.
const wantsIpopt = process.env.npm_command !== 'exec';

try {
  if (!hasCompilers()) await installDependencies();
  await buildLibrary({ force: ['pack', 'publish'].includes(process.env.npm_command) });
  if (wantsIpopt && !(await buildIpopt({ installToolchain: false }))) {
    say('This build has no Ipopt, for the reason above. It estimates with the built-in solver.');
  }
} catch (error) {
  say(error.message);
  process.exitCode = 1;
}
