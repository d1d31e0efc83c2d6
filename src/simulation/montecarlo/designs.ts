import type { Design } from './design.js';
import { dynamicDesign } from './dynamic.js';
import { staticDesign } from './static.js';

export const DESIGNS: Readonly<Record<string, Design>> = {
  static: staticDesign,
  dynamic: dynamicDesign,
};
