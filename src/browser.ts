// The entry for browsers. The `imports` of package.json lead to each *.browser.js module in place of its *.node.js one.
export * from './index.js';
export { readTable } from './io/read-table.browser.js';
export { useIpopt } from './solvers/ipopt/load.browser.js';
