import { fill, row } from '../dense/tile';
import { addMultiple } from '../dense/vector';
import { copy, get, getInt, setInt, take, takeZeros } from '../memory';

/** A market's products in groups, such as nests or firms. Group g counts group h with a weight, by default 1{g = h}. */
@unmanaged
export class Groups {
  count: i32;
  size: i32;
  /** Each product's group. */
  codes: usize;
  /** The products by group, and where each group begins among them. */
  members: usize;
  starts: usize;
  /** count × count, or 0. */
  weights: usize;

  static create(codes: usize, size: i32, count: i32, weights: usize): Groups {
    const self = changetype<Groups>(take(offsetof<Groups>() >> 2));
    self.count = count;
    self.size = size;
    self.codes = codes;
    self.weights = weights;
    self.members = take(size);
    self.starts = takeZeros(count + 2);
    // A counting sort, with the counts two places up so that placing the members leaves the starts.
    for (let j = 0; j < size; j++) setInt(self.starts, self.of(j) + 2, getInt(self.starts, self.of(j) + 2) + 1);
    for (let g = 2; g <= count; g++) setInt(self.starts, g, getInt(self.starts, g) + getInt(self.starts, g - 1));
    for (let j = 0; j < size; j++) {
      const place = getInt(self.starts, self.of(j) + 1);
      setInt(self.members, place, j);
      setInt(self.starts, self.of(j) + 1, place + 1);
    }
    return self;
  }

  static whole(size: i32): Groups {
    return Groups.create(takeZeros(size), size, 1, 0);
  }

  of(product: i32): i32 {
    return getInt(this.codes, product);
  }

  member(place: i32): i32 {
    return getInt(this.members, place);
  }

  start(group: i32): i32 {
    return getInt(this.starts, group);
  }

  sizeOf(group: i32): i32 {
    return this.start(group + 1) - this.start(group);
  }

  weight(group: i32, other: i32): f64 {
    return this.weights ? get(this.weights, group * this.count + other) : <f64>(group === other);
  }

  /** Copies a tile with its rows in the order of the members. */
  sort(out: usize, tile: usize, width: i32): void {
    for (let place = 0; place < this.size; place++) copy(row(out, place), row(tile, this.member(place)), width);
  }

  /** A row for each group: the weighted sum of the tile's rows that it counts. */
  sum(out: usize, tile: usize, width: i32): void {
    for (let g = 0; g < this.count; g++) fill(row(out, g), 0, width);
    for (let j = 0; j < this.size; j++) {
      if (!this.weights) addMultiple(row(out, this.of(j)), 1, row(tile, j), width);
      else
        for (let g = 0; g < this.count; g++) addMultiple(row(out, g), this.weight(g, this.of(j)), row(tile, j), width);
    }
  }
}
