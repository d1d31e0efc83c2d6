// The dynamic design, estimated by maximum likelihood.
import { meanOwnElasticity } from '../../dynamic/elasticity.js';
import { maximiseLikelihood } from '../../dynamic/estimate.js';
import { withDynamicProgram } from '../../dynamic/program.js';
import { readDynamicData } from '../../dynamic/read-panel.js';
import { dynamicDesignKeys, resolveDynamicDesign } from '../dynamic-design.js';
import { dynamicTruth, simulateDynamicDesign, type DynamicSimulation } from '../dynamic.js';
import type { Design } from './design.js';

const OPTIONS = ['markets', 'periods', 'products', 'discount', 'order', 'quadrature', 'types'] as const;
type Settings = Readonly<Record<(typeof OPTIONS)[number], number> & { openingPrice?: number }>;

function trueElasticity({ spec, truth }: DynamicSimulation): number {
  return withDynamicProgram(readDynamicData(spec).problem, (model) => {
    model.startAt(model.parameters.searched(Float64Array.from(Object.values(truth))));
    return meanOwnElasticity(model);
  });
}

const defaults = resolveDynamicDesign({});
const options = OPTIONS.map((name) => [name, dynamicDesignKeys[name].default(defaults[name])]);

export const dynamicDesign: Design<Settings> = {
  options: {
    ...Object.fromEntries(options),
    openingPrice: dynamicDesignKeys.openingPrice,
  } as Design<Settings>['options'],
  check: (settings) => void resolveDynamicDesign(settings),
  truth: (settings) => dynamicTruth(resolveDynamicDesign(settings)),
  simulate(settings, seed) {
    const simulation = simulateDynamicDesign(resolveDynamicDesign({ ...settings, seed }));
    return {
      trueElasticity: trueElasticity(simulation),
      async estimate(search) {
        const result = await maximiseLikelihood({ ...simulation.spec, ...search, threads: 1 });
        return {
          converged: result.converged,
          status: result.status,
          objective: -result.logLikelihood,
          convergedStarts: result.optima.reduce((total, { count }) => total + count, 0),
          estimates: Object.values(result.estimates),
          standardErrors: Object.values(result.standardErrors),
          elasticity: result.meanOwnElasticity,
        };
      },
    };
  },
};
