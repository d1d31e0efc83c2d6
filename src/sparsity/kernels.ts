import type { Address } from '../runtime/kernels.js';

/** The functions of wasm/kernels/ldl, where their contracts stand. */
export interface LdlKernels {
  ldlSurvey(rows: Address, columns: Address, count: number, size: number, blocks: Address, touches: Address): number;
  ldlUseTree(
    size: number,
    fronts: number,
    borderStart: number,
    place: Address,
    pivotStart: Address,
    boundaryStart: Address,
    boundary: Address,
    childCount: Address,
    offset: Address,
  ): void;
  ldlLocate(rows: Address, columns: Address, count: number, fronts: Address, runs: Address): number;
  ldlAddEntries(values: Address, runs: Address, count: number, matrix: Address): number;
  ldlEquilibrate(matrix: Address, scales: Address, largest: Address, work: Address): void;
  ldlUseThresholds(candidate: number, waiting: number, border: number): void;
  ldlUsePivots(diagonal: Address, coupling: Address, partner: Address, updates: Address, signs: Address): void;
  ldlFactor(
    factor: Address,
    matrix: Address,
    scales: Address,
    indexOfRow: Address,
    stack: Address,
    stackDoubles: number,
  ): number;
  ldlSolve(b: Address, x: Address, scales: Address, work: Address): void;
  ldlResidual(matrix: Address, scales: Address, b: Address, x: Address, residual: Address, work: Address): number;
  ldlToEliminationOrder(source: Address, target: Address): void;
  ldlFromEliminationOrder(source: Address, target: Address): void;
  ldlAddTo(target: Address, source: Address): void;
  clear(array: Address, count: number): void;
}

/** Triplets pass through the kernels' memory in chunks of this many, so that it never holds a copy of them all. */
export const CHUNK = 8192;
