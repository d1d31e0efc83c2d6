/** The entries in a triangle of this size, and so also where row `size` of a packed lower triangle begins. */
export function triangle(size: number): number {
  return (size * (size + 1)) / 2;
}
