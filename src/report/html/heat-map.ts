import * as Plot from '@observablehq/plot';
import { markup, type Markup } from './markup.js';
import { draw, figure, FULL_WIDTH } from './plots.js';
import { BLUE, ORANGE } from './style.js';

/** As many as leave room to print each value in its cell. */
export const MAX_HEAT_MAP_PRODUCTS = 25;
const LABEL_CHARACTERS = 18;
const CHARACTER_WIDTH = 7;
const LARGEST_CELL = 64;

export interface ElasticityMatrix {
  readonly market: string;
  /** Of the whole market, of which `products` may be only the largest. */
  readonly productCount: number;
  readonly products: readonly string[];
  /** The elasticity of the row's share in the column's price. */
  readonly cells: readonly { readonly row: number; readonly column: number; readonly value: number }[];
}

/** Keeps both ends, since long names often differ only in the last characters. */
function shorten(name: string): string {
  const characters = [...name.replace(/\s+/g, ' ')];
  if (characters.length > LABEL_CHARACTERS)
    characters.splice(LABEL_CHARACTERS / 2, characters.length - LABEL_CHARACTERS + 1, '…');
  return characters.join('');
}

/** Short enough for a cell. */
function cellText(value: number): string {
  const size = Math.abs(value);
  if (size >= 0.9995) return value.toFixed(size < 9.95 ? 2 : size < 99.5 ? 1 : 0);
  return value.toFixed(3).replace('0.', '.');
}

export function heatMap({ market, productCount, products, cells }: ElasticityMatrix): Markup {
  const labels = products.map(shorten);
  const margin = 34 + CHARACTER_WIDTH * Math.max(...labels.map((label) => label.length));
  const side = Math.min(LARGEST_CELL, (FULL_WIDTH - margin - 4) / products.length);
  const [own, cross] = [true, false].map((diagonal) =>
    cells.filter(({ row, column }) => (row === column) === diagonal),
  );
  const largest = Math.max(0, ...cross.map(({ value }) => Math.abs(value)).filter(Number.isFinite)) || 1;
  // Among many products cross elasticities are tiny, and would all print as .000.
  const factor = largest < 0.05 ? 10 ** Math.min(12, Math.floor(-Math.log10(largest))) : 1;
  const place = { x: 'column', y: 'row' };
  const title = ({ row, column, value }: (typeof cells)[number]): string =>
    `Share of ${products[row]}, price of ${products[column]}: ${value.toPrecision(4)}`;
  const axis = {
    type: 'band',
    padding: 0.04,
    round: false,
    tickSize: 0,
    tickFormat: (index: number) => labels[index],
  } as const;
  const plot = draw({
    ariaLabel: 'Heat map of price elasticities',
    width: margin + side * products.length + 4,
    height: margin + 0.8 * side * products.length + 4,
    ...{ marginLeft: margin, marginTop: margin, marginRight: 4, marginBottom: 4 },
    x: { ...axis, axis: 'top', tickRotate: -90, label: 'Price of' },
    y: { ...axis, label: 'Share of' },
    color: { type: 'linear', domain: [-largest, 0, largest], range: [ORANGE, '#f7f8fa', BLUE] },
    marks: [
      Plot.cell(cross, { ...place, fill: 'value', title }),
      Plot.cell(own, { ...place, fill: '#30363f', title }),
      Plot.text(cells, {
        ...place,
        text: ({ row, column, value }) => cellText(row === column ? value : factor * value),
        fill: ({ row, column, value }) => (row === column || Math.abs(value) > 0.6 * largest ? 'white' : 'black'),
        fontSize: Math.min(12, 0.31 * side),
        pointerEvents: 'none',
      }),
    ],
  });
  const part =
    productCount > products.length &&
    `, for the ${products.length} of its ${productCount} products with the largest shares`;
  return figure(
    plot,
    markup`Market ${market}${part}. Each cell is the percentage change in the row's share when the column's price rises by 1%.
Own elasticities are grey. Deeper blue marks a larger cross elasticity, and orange a negative one.
${factor > 1 && markup`<strong>Cross elasticities are multiplied by ${factor.toLocaleString('en-US')}.</strong>`}`,
  );
}
