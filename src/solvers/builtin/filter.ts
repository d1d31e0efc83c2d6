/** γ_θ and γ_φ: the margins by which a point must improve on another. */
export const VIOLATION_MARGIN = 1e-5;
export const MERIT_MARGIN = 1e-8;

/** Pairs of violation θ and merit φ. A later point must improve on one of the two in every pair. */
export class Filter {
  private readonly violations: number[] = [];
  private readonly merits: number[] = [];

  constructor(private readonly largestViolation: number) {}

  accepts(violation: number, merit: number): boolean {
    for (let k = 0; k < this.merits.length; k++)
      if (violation > this.violations[k] && merit > this.merits[k]) return false;
    return violation <= this.largestViolation;
  }

  add(violation: number, merit: number): void {
    this.violations.push((1 - VIOLATION_MARGIN) * violation);
    this.merits.push(merit - MERIT_MARGIN * violation);
  }

  clear(): void {
    this.violations.length = this.merits.length = 0;
  }
}
