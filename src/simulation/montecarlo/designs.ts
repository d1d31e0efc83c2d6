import type { Design } from './design.js';
import { staticDesign } from './static.js';

export const DESIGNS: Readonly<Record<string, Design>> = {
  static: staticDesign,
};
