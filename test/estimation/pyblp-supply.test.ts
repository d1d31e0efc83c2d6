import { describe, expect, test } from '@jest/globals';
import { estimate } from '../../src/index.js';
import { expectClose } from '../support/reference.js';
import { stored, withSupply } from './pyblp/model.js';

const order = [...Array(12).keys()];
const weightingMatrix = order.map((m) => order.map((n) => ((1 + m) * (1 + n) * 0.5 ** Math.abs(m - n)) / 100));
const cases = {
  'linear price': {},
  'log price': { linear: '1 + x + log(prices)', beta: { 'log(prices)': -6 } },
  'log costs': { costsType: 'log' },
  nests: { nesting: 'group', rho: 0.2 },
  'profit weights': { profitWeights: { 0: { 1: 0.5 }, 2: { 0: 0.2 } } },
  'absorbed effects in costs': { costs: '0 + w', costsAbsorb: ['firm_ids'] },
  clustered: { weighting: 'clustered', standardErrors: 'clustered' },
  unadjusted: { weighting: 'unadjusted', standardErrors: 'unadjusted' },
  'unadjusted errors after one step': { standardErrors: 'unadjusted', steps: 1 },
  'unadjusted errors after robust weights': { standardErrors: 'unadjusted' },
  'not centred': { centreMoments: false },
  'clustered and not centred': { weighting: 'clustered', centreMoments: false },
  'unadjusted and not centred': { weighting: 'unadjusted', centreMoments: false },
  'a given W': { weightingMatrix, steps: 1 },
  'a given W, updated at the start': { weightingMatrix, steps: 1, updateWeightsAtStart: true },
  'a covariance restriction': {
    instruments: ['demand_instruments0', 'demand_instruments2'],
    supplyInstruments: [],
    covarianceInstruments: '1',
    covarianceMean: 0.005,
  },
};
const expected = stored('expected');
const inOrder = ({ beta, sigma, pi, rho, gamma }) => [beta, sigma, pi, rho ? [rho] : [], gamma].flatMap(Object.values);

describe.each(Object.keys(cases))("supply with %s gives PyBLP's numbers", (name) => {
  const lifts = ['log price', 'log costs', 'profit weights', 'a given W'].includes(name);
  test.each([{ method: 'mpec' }, { method: 'nfp' }, ...(lifts ? [{ formulation: 'lifted' }] : [])])(
    '%j',
    async (how) => {
      const fit = await estimate({ ...withSupply, ...cases[name], ...how });
      expect(fit.converged).toBe(true);
      const found = {
        objective: fit.objective,
        estimates: inOrder(fit),
        errors: inOrder(fit.standardErrors),
        moments: fit.moments.values,
        firstRowOfW: fit.weightingMatrix[0],
        diagonalOfW: fit.weightingMatrix.map((row, m) => row[m]),
        costs: fit.costs,
        omega: fit.omega,
      };
      expectClose(found, expected[name], 1e-5);
    },
  );
});
