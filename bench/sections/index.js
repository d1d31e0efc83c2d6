// The page's sections, in order. Each file exports:
//   title
//   run({ sized, trial })  measures, and returns plain data. `sized(design)` shrinks a design on a trial.
//   render(results)        paragraphs of Markdown
//   targets(results)       optional: [{ target, measured, met }]
//   plot(results)          optional: Observable Plot's options, with an `ariaLabel`
import * as automobiles from './automobiles.js';
import * as consumers from './consumers.js';
import * as coverage from './coverage.js';
import * as bootstrap from './bootstrap.js';
import * as dynamic from './dynamic.js';
import * as formulations from './formulations.js';
import * as intercept from './intercept.js';
import * as kernels from './kernels.js';
import * as large from './large.js';
import * as memory from './memory.js';
import * as petrin from './petrin.js';
import * as pyblpWide from './pyblp-wide.js';
import * as pyblp from './pyblp.js';
import * as starts from './starts.js';
import * as table1 from './table1.js';
import * as table2 from './table2.js';

export const SECTIONS = {
  pyblp,
  table1,
  table2,
  dynamic,
  automobiles,
  petrin,
  bootstrap,
  large,
  intercept,
  starts,
  memory,
  'pyblp-wide': pyblpWide,
  formulations,
  kernels,
  consumers,
  coverage,
};
