import * as power from './market-power.js';
import * as substitution from './substitution.js';

/** Each takes a baseline and its own options, and gives a figure. */
export const MEASURES = {
  elasticities: substitution.elasticities,
  aggregateElasticities: substitution.aggregateElasticities,
  diversion: substitution.diversion,
  probabilities: substitution.probabilities,
  marginalCosts: power.marginalCosts,
  markups: power.markups,
  profits: power.profits,
  hhi: power.hhi,
  consumerSurplus: power.consumerSurplus,
  passThrough: power.passThrough,
  upwardPricingPressure: power.upwardPricingPressure,
};

export type MeasureName = keyof typeof MEASURES;
export type LabelOf<Name extends MeasureName> = ReturnType<(typeof MEASURES)[Name]>['labels'][number];
