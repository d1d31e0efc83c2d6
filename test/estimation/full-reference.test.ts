import { describe, expect, test } from '@jest/globals';
import { estimate } from '../../src/index.js';
import { solverNames } from '../solvers/solvers.js';
import { expectReference, referenceSpec } from '../support/cases.js';
import { describeWithReference, referenceCase } from '../support/reference.js';

const routes = [...solverNames.map((solver) => ['mpec', solver]), ['nfp', solverNames[0]]];

describeWithReference('the full model', () => {
  test.each(['nevo-rcnl', 'nevo-lognormal', 'blp-autos-at-start', 'petrin-at-start'])('%s', async (name) => {
    const reference = referenceCase(name);
    const { expected, tolerance } = reference;
    const spec = await referenceSpec(reference);
    expectReference(await estimate(spec), expected, tolerance.relative);
    if (!expected.before_weight_update) return;
    expectReference(
      await estimate({ ...spec, updateWeightsAtStart: false }),
      expected.before_weight_update,
      tolerance.relative,
    );
  });

  describe.each(routes)('by %s on %s', (method, solver) => {
    test.each(['nevo-rcnl-optimised', 'blp-autos'])('%s', async (name) => {
      const reference = referenceCase(name);
      const fit = await estimate({ ...(await referenceSpec(reference)), method, solver });
      expect(fit.status).toBe('optimal');
      expectReference(fit, reference.expected, reference.tolerance.relative);
    });

    test.each(['one_nest', 'mushy_nests'])('nevo-nested-logit, %s', async (variant) => {
      const reference = referenceCase('nevo-nested-logit');
      const spec = await referenceSpec(reference);
      const nests = spec.products.text('mushy').map((mushy) => (variant === 'one_nest' ? 'all' : mushy));
      const keys = spec.products.text('market_ids').map((market, row) => `${market} ${nests[row]}`);
      const sizes = keys.map((key) => keys.filter((other) => other === key).length);
      const products = spec.products.withColumn('nesting_ids', nests).withColumn('nest_size', sizes);
      const fit = await estimate({ ...spec, products, method, solver });
      expect(fit.status).toBe('optimal');
      expectReference(fit, reference.expected[variant], reference.tolerance.relative);
    });
  });
});
