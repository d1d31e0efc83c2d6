// The ordering ignores zero diagonals. A subtree that is singular by itself delays as many pivots as its nullity,
// and in a nonsingular matrix that is at most the size of its boundary, so such delays cannot snowball.
import { graphOf, withRoom, type Graph } from './graph.js';
import { minimumDegree, NONE, type Elimination } from './minimum-degree.js';
import { BORDER, type Pattern } from './pattern.js';
import { frontEntries, type AssemblyTree } from './tree.js';

/** A child joins its parent if together they have this few pivots, or store this small a share of zeros. */
const SMALL_FRONT = 8;
const ZERO_SHARE = 0.1;

/** An assembly tree from a minimum-degree ordering, with the dense rows and the border last. */
export function sparseTree(size: number, pattern: Pattern, blocks?: Int32Array): AssemblyTree {
  const graph = graphOf(size, pattern);
  const aside = rowsToSetAside(size, graph, blocks);
  const elimination = minimumDegree(graph, aside);
  const supernodes = amalgamate(elimination);
  const { frontOf, childCount } = numberFronts(supernodes, elimination.parent);
  const { place, rowAt, pivotStart } = placeRows(frontOf.subarray(0, size), childCount.length);
  return { place, pivotStart, childCount, ...findBoundaries(graph, place, rowAt, pivotStart, childCount) };
}

/** Dense rows would make the ordering quadratic. A border too large for one dense front is ordered like the rest. */
function rowsToSetAside(size: number, { start }: Graph, blocks?: Int32Array): Uint8Array {
  const many = 10 * Math.sqrt(size);
  const border = blocks && blocks.filter((block) => block === BORDER).length <= many / 4 ? blocks : undefined;
  const aside = new Uint8Array(size);
  for (let row = 0; row < size; row++) {
    if (start[row + 1] - start[row] > many || border?.[row] === BORDER) aside[row] = 1;
  }
  return aside;
}

/** Merges supernodes into their parents where that costs little. Returns the others, children first. */
function amalgamate({ order, parent, pivots, boundary }: Elimination): Int32Array {
  const zeros = new Float64Array(parent.length);
  return order.filter((child) => {
    const above = parent[child];
    if (above === NONE) return true;
    const together = pivots[child] + pivots[above];
    const padding = zeros[child] + zeros[above] + pivots[child] * (pivots[above] + boundary[above] - boundary[child]);
    if (together > SMALL_FRONT && padding > ZERO_SHARE * frontEntries(together, boundary[above])) return true;
    pivots[above] = together;
    zeros[above] = padding;
    return false;
  });
}

/** Numbers the supernodes in postorder under one more front, the border's, and gives every row its front. */
function numberFronts(supernodes: Int32Array, parent: Int32Array): { frontOf: Int32Array; childCount: Int32Array } {
  const root = parent.length - 1;
  const owner = new Int32Array(parent.length).fill(NONE);
  for (let i = 0; i < supernodes.length; i++) owner[supernodes[i]] = supernodes[i];
  owner[root] = root;
  const up = (node: number): number => (parent[node] === NONE ? root : parent[node]);
  for (let row = 0; row < root; row++) {
    let found = row;
    while (owner[found] === NONE) found = up(found);
    for (let node = row; owner[node] === NONE; node = up(node)) owner[node] = owner[found];
  }

  const descendants = new Int32Array(parent.length);
  for (let i = 0; i < supernodes.length; i++) descendants[owner[up(supernodes[i])]] += descendants[supernodes[i]] + 1;
  const number = new Int32Array(parent.length);
  const lastFree = new Int32Array(parent.length);
  const childCount = new Int32Array(supernodes.length + 1);
  number[root] = supernodes.length;
  lastFree[root] = supernodes.length - 1;
  for (let i = supernodes.length - 1; i >= 0; i--) {
    const node = supernodes[i];
    const above = owner[up(node)];
    number[node] = lastFree[above];
    lastFree[node] = number[node] - 1;
    lastFree[above] -= descendants[node] + 1;
    childCount[number[above]]++;
  }
  return { frontOf: owner.map((node) => number[node]), childCount };
}

/** Sorts the rows by front. */
function placeRows(frontOf: Int32Array, fronts: number): Record<'place' | 'rowAt' | 'pivotStart', Int32Array> {
  const pivotStart = new Int32Array(fronts + 1);
  for (let row = 0; row < frontOf.length; row++) pivotStart[frontOf[row]]++;
  for (let front = 0; front < fronts; front++) pivotStart[front + 1] += pivotStart[front];
  const place = new Int32Array(frontOf.length);
  const rowAt = new Int32Array(frontOf.length);
  for (let row = frontOf.length - 1; row >= 0; row--) {
    place[row] = --pivotStart[frontOf[row]];
    rowAt[place[row]] = row;
  }
  return { place, rowAt, pivotStart };
}

/** A front's boundary is the later rows among its pivots' neighbours and its children's boundaries. */
function findBoundaries(
  { start, neighbours }: Graph,
  place: Int32Array,
  rowAt: Int32Array,
  pivotStart: Int32Array,
  childCount: Int32Array,
): Pick<AssemblyTree, 'boundary' | 'boundaryStart'> {
  const boundaryStart = new Int32Array(pivotStart.length);
  const seenBy = new Int32Array(place.length).fill(NONE);
  const waiting = new Int32Array(childCount.length);
  let boundary: Int32Array = new Int32Array(place.length);
  let depth = 0;
  let end = 0;
  const add = (row: number, front: number): void => {
    if (row < pivotStart[front + 1] || seenBy[row] === front) return;
    seenBy[row] = front;
    boundary[end++] = row;
  };
  for (let front = 0; front < childCount.length; front++) {
    boundary = withRoom(boundary, end + place.length);
    for (let n = childCount[front]; n > 0; n--) {
      const child = waiting[--depth];
      for (let at = boundaryStart[child]; at < boundaryStart[child + 1]; at++) add(boundary[at], front);
    }
    for (let pivot = pivotStart[front]; pivot < pivotStart[front + 1]; pivot++) {
      for (let at = start[rowAt[pivot]]; at < start[rowAt[pivot] + 1]; at++) add(place[neighbours[at]], front);
    }
    boundary.subarray(boundaryStart[front], end).sort();
    boundaryStart[front + 1] = end;
    waiting[depth++] = front;
  }
  return { boundaryStart, boundary: boundary.subarray(0, end) };
}
