import { withRoom, type Graph } from './graph.js';

export const NONE = -1;

/** A forest of supernodes, each named after one of its rows. */
export interface Elimination {
  /** The supernodes in the order of their elimination. */
  readonly order: Int32Array;
  /** For a supernode, the one that takes its update. For any other row, a row that it was merged with. Or NONE. */
  readonly parent: Int32Array;
  /** By supernode: the number of its own rows, and of the later rows that it updates. */
  readonly pivots: Int32Array;
  readonly boundary: Int32Array;
}

/** Orders the rows not set aside by approximate minimum degree (Amestoy, Davis and Duff, 1996). */
export function minimumDegree(graph: Graph, aside: Uint8Array): Elimination {
  return new QuotientGraph(graph, aside).eliminateAll();
}

/**
 * The graph that elimination leaves, with each clique kept as an element: an eliminated node that lists its members.
 * A variable lists its elements first, then the variables adjacent to it in the matrix.
 */
class QuotientGraph {
  private lists: Int32Array;
  private listsEnd: number;
  private readonly start: Int32Array;
  private readonly length: Int32Array;
  private readonly elementCount: Int32Array;
  /** The rows that a variable stands for; zero for any node that is not a variable. */
  private readonly weight: Int32Array;
  /** A variable's approximate external degree, or the weight of an element's members. */
  private readonly degree: Int32Array;
  private readonly parent: Int32Array;
  private readonly pivots: Int32Array;
  /** The last pivot whose element held this variable, or met this element. */
  private readonly metBy: Int32Array;
  /** The weight of an element's members outside the pivot's element. */
  private readonly outside: Int32Array;
  /** Doubly linked lists of the variables of each degree. */
  private readonly firstOfDegree: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  /** Chains of the pivot's members whose lists have the same hash. */
  private readonly firstOfHash: Int32Array;
  private readonly nextOfHash: Int32Array;
  private readonly hash: Int32Array;
  private readonly marks: Int32Array;
  private mark = 0;
  private leastDegree = 0;
  private remaining = 0;

  constructor(graph: Graph, aside: Uint8Array) {
    const size = aside.length;
    const filled = (value: number): Int32Array => new Int32Array(size + 1).fill(value);
    this.listsEnd = graph.start[size];
    this.lists = withRoom(graph.neighbours, graph.neighbours.length + 1);
    this.start = graph.start.slice();
    this.length = filled(0);
    this.elementCount = filled(0);
    this.weight = filled(0);
    this.degree = filled(0);
    this.parent = filled(NONE);
    this.pivots = filled(0);
    this.metBy = filled(NONE);
    this.outside = filled(0);
    this.firstOfDegree = filled(NONE);
    this.next = filled(NONE);
    this.previous = filled(NONE);
    this.firstOfHash = filled(NONE);
    this.nextOfHash = filled(NONE);
    this.hash = filled(0);
    this.marks = filled(0);
    for (let row = size - 1; row >= 0; row--) if (!aside[row]) this.addVariable(row, aside);
  }

  eliminateAll(): Elimination {
    const order = new Int32Array(this.remaining);
    let count = 0;
    while (this.remaining > 0) {
      while (this.firstOfDegree[this.leastDegree] === NONE) this.leastDegree++;
      const pivot = this.firstOfDegree[this.leastDegree];
      order[count++] = pivot;
      this.formElement(pivot);
      this.measureElements(pivot);
      const from = this.start[pivot];
      const to = from + this.length[pivot];
      for (let at = from; at < to; at++) this.updateVariable(this.lists[at], pivot);
      for (let at = from; at < to; at++) this.mergeTwins(this.hash[this.lists[at]]);
      this.finishElement(pivot);
    }
    return { order: order.subarray(0, count), parent: this.parent, pivots: this.pivots, boundary: this.degree };
  }

  private addVariable(row: number, aside: Uint8Array): void {
    const { lists, start } = this;
    let end = start[row];
    for (let at = end; at < start[row + 1]; at++) if (!aside[lists[at]]) lists[end++] = lists[at];
    this.length[row] = end - start[row];
    this.weight[row] = 1;
    this.remaining++;
    this.enlist(row, this.length[row]);
  }

  private enlist(variable: number, degree: number): void {
    const head = this.firstOfDegree[degree];
    this.degree[variable] = degree;
    this.next[variable] = head;
    this.previous[variable] = NONE;
    if (head !== NONE) this.previous[head] = variable;
    this.firstOfDegree[degree] = variable;
    if (degree < this.leastDegree) this.leastDegree = degree;
  }

  private delist(variable: number): void {
    const before = this.previous[variable];
    const after = this.next[variable];
    if (after !== NONE) this.previous[after] = before;
    if (before !== NONE) this.next[before] = after;
    else this.firstOfDegree[this.degree[variable]] = after;
  }

  /** Counts a variable's rows among the pivot's. */
  private retire(variable: number, pivot: number): void {
    this.pivots[pivot] += this.weight[variable];
    this.remaining -= this.weight[variable];
    this.weight[variable] = 0;
  }

  /** Turns the pivot into an element of all its neighbours, which absorbs the elements that it was in. */
  private formElement(pivot: number): void {
    this.delist(pivot);
    this.retire(pivot, pivot);
    this.lists = withRoom(this.lists, this.listsEnd + this.remaining);
    const { start, length } = this;
    const first = this.listsEnd;
    const variablesFrom = start[pivot] + this.elementCount[pivot];
    for (let at = start[pivot]; at < variablesFrom; at++) {
      const element = this.lists[at];
      if (this.parent[element] !== NONE) continue;
      this.parent[element] = pivot;
      this.addMembers(pivot, start[element], start[element] + length[element]);
    }
    this.addMembers(pivot, variablesFrom, start[pivot] + length[pivot]);
    start[pivot] = first;
    length[pivot] = this.listsEnd - first;
  }

  private addMembers(pivot: number, from: number, to: number): void {
    const { lists, weight, metBy } = this;
    for (let at = from; at < to; at++) {
      const variable = lists[at];
      if (weight[variable] === 0 || metBy[variable] === pivot) continue;
      metBy[variable] = pivot;
      lists[this.listsEnd++] = variable;
      this.delist(variable);
    }
  }

  /** Sets `outside` for every element that shares a member with the pivot's. */
  private measureElements(pivot: number): void {
    const { lists, start, metBy, outside } = this;
    for (let member = start[pivot]; member < this.listsEnd; member++) {
      const variable = lists[member];
      for (let at = start[variable], end = at + this.elementCount[variable]; at < end; at++) {
        const element = lists[at];
        if (metBy[element] !== pivot) outside[element] = this.degree[element];
        metBy[element] = pivot;
        outside[element] -= this.weight[variable];
      }
    }
  }

  /** Prunes a member's list, adds the pivot's element to it, and bounds its degree outside that element. */
  private updateVariable(variable: number, pivot: number): void {
    const { lists, parent, outside, weight } = this;
    const first = this.start[variable];
    const variablesFrom = first + this.elementCount[variable];
    let end = first;
    let degree = 0;
    let hash = 0;
    for (let at = first; at < variablesFrom; at++) {
      const element = lists[at];
      if (parent[element] === NONE && outside[element] === 0) parent[element] = pivot;
      if (parent[element] !== NONE) continue;
      degree += outside[element];
      hash = (hash + element) | 0;
      lists[end++] = element;
    }
    const elementsEnd = end;
    for (let at = variablesFrom, to = first + this.length[variable]; at < to; at++) {
      const other = lists[at];
      if (weight[other] === 0 || this.metBy[other] === pivot) continue;
      degree += weight[other];
      hash = (hash + other) | 0;
      lists[end++] = other;
    }
    if (end === first) {
      // It has no neighbour outside the element, so it causes no fill.
      parent[variable] = pivot;
      this.retire(variable, pivot);
      return;
    }
    // There is room: the list has lost the pivot, or an element that the pivot absorbed.
    lists[end] = lists[elementsEnd];
    lists[elementsEnd] = pivot;
    this.elementCount[variable] = elementsEnd + 1 - first;
    this.length[variable] = end + 1 - first;
    this.degree[variable] = Math.min(this.degree[variable], degree);
    hash = (hash & 0x3fffffff) % this.hash.length;
    this.hash[variable] = hash;
    this.nextOfHash[variable] = this.firstOfHash[hash];
    this.firstOfHash[hash] = variable;
  }

  /** Merges the variables of one hash chain that have the same list, and empties the chain. */
  private mergeTwins(hash: number): void {
    const { lists, start, length, nextOfHash, weight } = this;
    for (let kept = this.firstOfHash[hash]; kept !== NONE && nextOfHash[kept] !== NONE; kept = nextOfHash[kept]) {
      if (weight[kept] === 0) continue;
      this.mark++;
      for (let at = start[kept]; at < start[kept] + length[kept]; at++) this.marks[lists[at]] = this.mark;
      for (let twin = nextOfHash[kept]; twin !== NONE; twin = nextOfHash[twin]) {
        if (weight[twin] === 0 || length[twin] !== length[kept] || !this.isAllMarked(twin)) continue;
        weight[kept] += weight[twin];
        weight[twin] = 0;
        this.parent[twin] = kept;
      }
    }
    this.firstOfHash[hash] = NONE;
  }

  private isAllMarked(variable: number): boolean {
    for (let at = this.start[variable], end = at + this.length[variable]; at < end; at++) {
      if (this.marks[this.lists[at]] !== this.mark) return false;
    }
    return true;
  }

  /** Drops the members that are gone, and files the others under their new degrees. */
  private finishElement(pivot: number): void {
    const { lists, weight } = this;
    const first = this.start[pivot];
    let end = first;
    let total = 0;
    for (let at = first; at < this.listsEnd; at++) {
      total += weight[lists[at]];
      if (weight[lists[at]] > 0) lists[end++] = lists[at];
    }
    for (let at = first; at < end; at++) {
      const variable = lists[at];
      this.enlist(variable, Math.min(this.degree[variable] + total, this.remaining) - weight[variable]);
    }
    this.degree[pivot] = total;
    this.length[pivot] = end - first;
    this.listsEnd = end;
  }
}
