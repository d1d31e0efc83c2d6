// What a user may ask of the static design.
import { InputError } from '../base/errors.js';
import { isRecord } from '../data/table.js';
import { quote, suggest } from '../data/wording.js';
import { SMALLEST_OUTSIDE_SHARE } from '../model/build/shares.js';
import { sum } from '../model/build/groups.js';
import { DEFAULT_DESIGN, type StaticDesign, type StaticEconomy } from './static.js';

const MOMENTS = 42;

export const RANGES: Record<keyof StaticDesign, { least: number; most: number; whole: boolean }> = {
  markets: { least: 1, most: 100_000, whole: true },
  // Fewer products could not tell the intercept and three characteristics apart.
  products: { least: 4, most: 10_000, whole: true },
  draws: { least: 2, most: 1_000_000, whole: true },
  intercept: { least: -50, most: 50, whole: false },
  instrumentPower: { least: 0, most: 10, whole: false },
  seed: { least: 0, most: Number.MAX_SAFE_INTEGER, whole: true },
};

const SIZE_LIMITS = [
  [['markets', 'products'], 1_000_000],
  [['markets', 'draws'], 10_000_000],
  [['products', 'draws'], 25_000_000],
  [['markets', 'products', 'draws'], 1_000_000_000],
] as const;

function checkOption(name: string, value: unknown): void {
  if (!Object.hasOwn(RANGES, name))
    throw new InputError(`simulate has no option ${quote(name)}. ${suggest(name, Object.keys(RANGES))}`);
  const { least, most, whole } = RANGES[name as keyof StaticDesign];
  if (typeof value === 'number' && value >= least && value <= most && (!whole || Number.isInteger(value))) return;
  throw new InputError(`${name} must be a ${whole ? 'whole ' : ''}number from ${least} to ${most}.`);
}

function checkSize(design: StaticDesign): void {
  for (const [factors, limit] of SIZE_LIMITS) {
    const size = factors.reduce((product, name) => product * design[name], 1);
    if (size <= limit) continue;
    const [found, allowed] = [size, limit].map((value) => value.toLocaleString('en-US'));
    throw new InputError(`${factors.join(' × ')} is ${found}, and the limit is ${allowed}. Lower one of them.`);
  }
  const rows = design.markets * design.products;
  if (rows <= MOMENTS)
    throw new InputError(`markets × products is ${rows}, but must exceed the ${MOMENTS} moments. Raise one of them.`);
}

/** The defaults, overridden by these options once they are checked. */
export function resolveDesign(options: unknown): StaticDesign {
  if (!isRecord(options)) throw new InputError('simulate takes an object of options, such as {markets: 20}.');
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) checkOption(name, value);
  const design = { ...DEFAULT_DESIGN, ...Object.fromEntries(given) };
  checkSize(design);
  return design;
}

/** Refuses shares that `estimate` would refuse. */
export function checkOutsideShares({ markets, products, intercept }: StaticDesign, { spec }: StaticEconomy): void {
  for (let t = 0; t < markets; t++) {
    if (sum(spec.products.shares.subarray(t * products, (t + 1) * products)) < 1 - SMALLEST_OUTSIDE_SHARE) continue;
    throw new InputError(`An intercept of ${intercept} leaves no outside share in market ${t + 1}. Lower it.`);
  }
}
