import { nevoPath, STANDARD } from '../measuring.js';
import { compareFiles, compareSimulated, comparisonTable, PEER_METHOD, requirePeer, speedTarget } from '../peer.js';

export const title = 'Against PyBLP';

export async function run({ sized, trial }) {
  requirePeer();
  const limit = trial ? 3 : 900;
  return {
    nevo: await compareFiles('Nevo', nevoPath(), limit),
    simulated: await compareSimulated(sized(STANDARD), limit),
  };
}

export const render = ({ nevo, simulated }) => [PEER_METHOD, comparisonTable([nevo, simulated])];

export const targets = ({ nevo, simulated }) => [speedTarget(simulated, 80), speedTarget(nevo, 50)];
