/** What a term declares of a group of variables or constraints. */
export interface GroupDeclaration {
  /** Such as `delta`. An entry is called `name[label]`. */
  readonly name: string;
  readonly size: number;
  readonly label: (index: number) => string;
  /** Each entry's market, for the partition. Without it the group lies in the border. */
  readonly markets?: Int32Array;
  /** An array in the arena to hold the values, where a kernel already owns one. */
  readonly values?: Float64Array;
}

interface Group extends GroupDeclaration {
  /** Where the group begins in the program's vector. */
  readonly offset: number;
  readonly values: Float64Array;
  /** Typical magnitudes, 1 unless the term changes them. */
  readonly scales: Float64Array;
}

export interface Variables extends Group {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Of the objective. Terms add to it. */
  readonly gradient: Float64Array;
  /** 1 for a free variable that `restore` sets to its best value given the others, as it does β. */
  readonly concentrated: Uint8Array;
}

/** Equations `values = 0`, which determine as many variables given those declared before. */
export interface Constraints extends Group {
  readonly defines: Variables;
  readonly multipliers: Float64Array;
  /**
   * Solves with their total derivative in the variables that they define. Needed only where they also use variables
   * that are defined later, from those.
   */
  inverse?: { solve(b: Float64Array): Float64Array; solveTransposed(b: Float64Array): Float64Array };
}

export interface Slice<Of> {
  readonly group: Of;
  readonly first: number;
  readonly size: number;
}

export function slice<Of extends Group>(group: Of, first = 0, size = group.size): Slice<Of> {
  return { group, first, size };
}

/** `dense` goes by rows, `lower` is a packed triangle, and `sparse` lists positions within the slices. */
export type Shape = 'dense' | 'lower' | 'diagonal' | { readonly rows: Int32Array; readonly columns: Int32Array };

/** A piece of the Jacobian or the Hessian, which its term fills. */
export interface Block<Rows> {
  readonly shape: Shape;
  readonly rows: Slice<Rows>;
  readonly columns: Slice<Variables>;
  readonly values: Float64Array;
}

/**
 * A part of a program. It reads the `values` of variables and fills its own constraints and blocks. At each point the
 * methods run in the order below, and terms in the order that they were added.
 */
export interface Term {
  /** Solves its constraints for the variables that they define. Throws a ComputationError if it cannot. */
  restore?(): void;
  /** Fills its constraints, and returns its part of the objective. */
  evaluate(): number;
  addGradient?(): void;
  jacobian?(): void;
  /** Fills its part of the Lagrangian's Hessian, from the `multipliers` of its constraints. */
  hessian?(objectiveFactor: number): void;
}
