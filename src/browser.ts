// The entry for browsers. The `browser` field of package.json swaps each *.node.js module for its *.browser.js one.
export * from './index.js';
export { readTable } from './io/read-table.browser.js';
export { useIpopt } from './solvers/ipopt/load.browser.js';
