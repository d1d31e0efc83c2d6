// The keys of a spec that may hold a user's functions.
import * as z from 'zod';
import { byName, callback, choice, closed, finite, seed } from '../../data/schema.js';
import { isRecord } from '../../data/table.js';
import { RULES } from '../../integration/rule.js';
import { isIntegrator } from '../extensions.js';
import { ESTIMATORS } from '../spec.js';
import { BUILT_IN_TERMS } from '../user-terms.js';
import { formula } from './parts.js';

const namedRule = closed({
  rule: choice(RULES),
  size: z.int('must be a whole number, at least 1.').min(1).optional(),
  seed: seed.optional(),
});

const integrator = closed({ once: callback.optional(), forMarket: callback.optional() }).refine(
  ({ once, forMarket }) => once ?? forMarket,
  'must have a function under once or forMarket.',
);
// A union would hide which key is at fault.
export const integration = z.unknown().check(({ value, issues }) => {
  const schema = isRecord(value) && isIntegrator(value) ? integrator : namedRule;
  const { error } = schema.safeParse(value, { jitless: true, reportInput: true });
  issues.push(...((error?.issues ?? []) as z.core.$ZodRawIssue[]));
});
export const interactions = byName(
  closed({ value: callback.optional(), fill: callback.optional() }).refine(
    (given) => Object.keys(given).length === 1 && (given.value ?? given.fill),
    'must have a function under either value or fill.',
  ),
  '{distance: {value: (pair) => 1}}',
).refine(
  (given) => Object.keys(given).length > 0 && Object.keys(given).every((name) => /^[^,]+$/.test(name)),
  'must hold at least one interaction, each under a name without a comma.',
);

const termName = z.string('must be a name, as text.').min(1);
export const extraMoments = z.array(
  closed({ name: termName, instruments: formula.optional(), residuals: callback, gradient: callback }),
  'must be a list, such as [{name, residuals, gradient}].',
);

/** Text or an object, with the faults of the one that was given, which a union would hide. */
function textOr(text: z.ZodType, object: z.ZodType): z.ZodType {
  return z.unknown().check(({ value, issues }) => {
    const { error } = (isRecord(value) ? object : text).safeParse(value, { jitless: true, reportInput: true });
    for (const { path, message, input } of error?.issues ?? []) issues.push({ code: 'custom', path, message, input });
  });
}

const customEstimator = closed({
  name: termName,
  terms: z
    .array(
      textOr(choice(BUILT_IN_TERMS), closed({ name: termName, value: callback, gradient: callback })),
      'must be a list of at least one term.',
    )
    .min(1),
  parameters: byName(
    closed({ start: finite, lower: finite.optional(), upper: finite.optional() }),
    '{"scale": {"start": 1, "lower": 0}}',
  ).optional(),
  covariance: choice(['inverse-hessian']).optional(),
});

export const estimator = textOr(choice(ESTIMATORS), customEstimator);
