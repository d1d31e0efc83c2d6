import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { formatNumber } from '../format.js';
import { markup, Markup, note, type Content } from './markup.js';
import { BLUE, ORANGE } from './style.js';

export const [FULL_WIDTH, HALF_WIDTH] = [880, 428];
const BINS = 30;
/** A histogram leaves out values this many interquartile ranges past a quartile, which would squeeze the rest. */
const FENCE = 6;

/** A plot as inline SVG. It is drawn in a document of its own, since neither Node nor a worker has one. */
export function draw(options: Plot.PlotOptions): Markup {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  return new Markup(Plot.plot({ document, ...options }).outerHTML);
}

export function figure(plot: Content, caption: Content): Markup {
  return markup`<figure>${plot}<figcaption>${caption}</figcaption></figure>`;
}

/** Interpolates between order statistics. */
function quantile(sorted: Float64Array, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

/** The distribution of a figure over products and markets, with its median and range in the caption. */
export function histogram(values: readonly number[], label: string, { keepTails = false } = {}): Markup {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  if (sorted.length === 0) return note(`${label}: no value could be computed.`);
  const [least, low, median, high, most] = [0, 0.25, 0.5, 0.75, 1].map((p) => quantile(sorted, p));
  const reach = !keepTails && high - low > 1e-6 * (most - least) ? FENCE * (high - low) : Infinity;
  const shown = sorted.filter((value) => value >= low - reach && value <= high + reach);
  // Values that differ only by rounding error make one bar.
  const half = Math.abs(median) / 2 || 1;
  const flat = most - least < 1e-6 * half;
  const thresholds = flat ? [median - half / BINS, median + half / BINS] : BINS;
  const plot = draw({
    ariaLabel: `Histogram: ${label}`,
    width: HALF_WIDTH,
    height: 240,
    marginBottom: 38,
    marginLeft: 48,
    x: {
      label,
      labelAnchor: 'center',
      labelArrow: 'none',
      ticks: 6,
      domain: flat ? [median - half, median + half] : undefined,
    },
    y: { label: 'Products, over all markets', labelArrow: 'none', grid: true },
    marks: [
      Plot.rectY(shown, { ...Plot.binX({ y: 'count' }, { thresholds }), fill: BLUE }),
      Plot.ruleY([0]),
      Plot.ruleX([median], { stroke: ORANGE, strokeWidth: 2 }),
    ],
  });
  const brief = (value: number): string => formatNumber(value, 3);
  const [far, missing] = [sorted.length - shown.length, values.length - sorted.length];
  return figure(plot, [
    `Median ${brief(median)} (the line), quartiles ${brief(low)} and ${brief(high)}, range ${brief(least)} to ${brief(most)}.`,
    far > 0 && ` Too far out to draw: ${far}.`,
    missing > 0 && ` Could not be computed: ${missing}.`,
  ]);
}
