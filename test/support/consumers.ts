import { Random } from '../../src/base/random.js';
import { readTable } from '../../src/index.js';
import { choosingPopulation, consumerTruth, grumpsModel } from './designs.js';
import { referencePath } from './reference.js';

export { consumerTruth };

export const consumerEconomy = ({ seed = 1, ...design } = {}) => choosingPopulation(new Random(seed), design);

export const grumpsSpec = () =>
  grumpsModel((name) => readTable(referencePath('data', 'grumps', `example_${name}.csv`)));
