import { WIDE } from '../measuring.js';
import { compareSimulated, comparisonTable, PEER_METHOD, requirePeer } from '../peer.js';

const LIMIT_SECONDS = 300;

export const title = 'Wide markets, against PyBLP';

export function run({ sized }) {
  requirePeer();
  return compareSimulated(sized(WIDE), LIMIT_SECONDS);
}

export const render = (wide) => [
  `${PEER_METHOD} PyBLP is stopped after ${wide.peer.limit} s. The mean intercept is ${WIDE.intercept}, which leaves the outside good a share.`,
  comparisonTable([wide]),
];
