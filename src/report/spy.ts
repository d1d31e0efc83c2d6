import { layAxis, rasterise, type Axis, type Band } from '../sparsity/raster.js';
import type { SparseMatrix } from '../sparsity/triplets.js';

const FONT_SIZE = 13;
/** Enough for the average character of DejaVu Sans, which is among the widest sans-serif fonts. */
const CHARACTER_WIDTH = 0.62 * FONT_SIZE;
const [MARGIN, GAP, TITLE_HEIGHT] = [16, 6, 30];
const CAPTION = 'A cell is dark if it holds an entry. Thin blocks are widened.';
const SYMBOLS = new Map(Object.entries({ theta: 'θ', beta: 'β', gamma: 'γ', delta: 'δ', rho: 'ρ' }));

interface LabelledMatrix {
  readonly title: string;
  readonly matrix: SparseMatrix;
  readonly rowBands: readonly Band[];
  readonly columnBands: readonly Band[];
}

const count = (value: number): string => value.toLocaleString('en-US');
const labelOf = ({ name, size }: Band): string => `${SYMBOLS.get(name) ?? name} (${count(size)})`;
const widthOf = (label: string): number => Math.ceil(label.length * CHARACTER_WIDTH);

function text(content: string, attributes: string): string {
  return `<text ${attributes}>${content.replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</text>`;
}

/** A rectangle for each run of marked cells. */
function entries(matrix: SparseMatrix, down: Axis, across: Axis): string {
  let path = '';
  rasterise(matrix, down, across).forEach((cells, row) => {
    const [top, bottom] = [down.edges[row], down.edges[row + 1]];
    for (let first = cells.indexOf(1); first >= 0;) {
      let end = first;
      while (cells[end] === 1) end++;
      path += `M${across.edges[first]} ${top}H${across.edges[end]}V${bottom}H${across.edges[first]}z`;
      first = cells.indexOf(1, end);
    }
  });
  return `<path class="entries" fill="#1f4e8c" shape-rendering="crispEdges" d="${path}"/>`;
}

function borders(down: Axis, across: Axis): string {
  const ends = (axis: Axis): number[] => [...axis.bands.map((band) => band.start), axis.length];
  const lines = [
    ...ends(down).map((y) => `M${-GAP} ${y}H${across.length}`),
    ...ends(across).map((x) => `M${x} ${-GAP}V${down.length}`),
  ];
  return `<path fill="none" stroke="#aab2bd" stroke-width="0.6" d="${lines.join('')}"/>`;
}

function rowLabels(down: Axis): string[] {
  return down.bands.map((band) =>
    text(labelOf(band), `x="${-GAP}" y="${band.start + band.length / 2 + 4}" text-anchor="end"`),
  );
}

/** A label stands upright where it is wider than its band. */
function columnLabels(across: Axis): { element: string; height: number }[] {
  return across.bands.map((band) => {
    const [label, middle] = [labelOf(band), band.start + band.length / 2];
    return widthOf(label) <= band.length
      ? { element: text(label, `x="${middle}" y="${-GAP - 2}" text-anchor="middle"`), height: FONT_SIZE }
      : { element: text(label, `transform="translate(${middle + 4} ${-GAP}) rotate(-90)"`), height: widthOf(label) };
  });
}

function heading({ title, matrix }: LabelledMatrix): string {
  const size = `${count(matrix.rowCount)} × ${count(matrix.columnCount)}`;
  return `${title}: ${size}, ${count(matrix.rows.length)} entries${matrix.symmetric ? ' in the lower triangle' : ''}`;
}

/** The pattern as an SVG image, with its blocks ruled and labelled. */
export function spyPlot(plot: LabelledMatrix): string {
  const [down, across] = [layAxis(plot.rowBands), layAxis(plot.columnBands)];
  const above = columnLabels(across);
  const left = MARGIN + GAP + Math.max(...down.bands.map((band) => widthOf(labelOf(band))));
  const top = MARGIN + TITLE_HEIGHT + GAP + Math.max(...above.map((label) => label.height));
  const width = Math.max(left + across.length, MARGIN + widthOf(heading(plot))) + MARGIN;
  const height = top + down.length + TITLE_HEIGHT + GAP;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`,
    ` font-family="DejaVu Sans, Verdana, sans-serif" font-size="${FONT_SIZE}" fill="#222">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(heading(plot), `x="${MARGIN}" y="${MARGIN + FONT_SIZE}"`),
    text(CAPTION, `x="${left}" y="${height - MARGIN}" font-size="11" fill="#666"`),
    `<g transform="translate(${left} ${top})">`,
    entries(plot.matrix, down, across),
    borders(down, across),
    ...rowLabels(down),
    ...above.map((label) => label.element),
    '</g></svg>\n',
  ].join('\n');
}
