import type { EstimationResult } from '../estimation/result.js';

export const FORMAT_VERSION = 1;

/** JSON has neither NaN nor typed arrays. */
type Plain<T> = T extends number
  ? number | null
  : T extends Float64Array
    ? (number | null)[]
    : T extends object
      ? { [Key in keyof T]: Plain<T[Key]> }
      : T;

export type ResultJson<Result> = { readonly formatVersion: typeof FORMAT_VERSION } & Plain<Result>;
export type FitJson = ResultJson<EstimationResult>;

function plain(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || value instanceof Float64Array) return Array.from(value, plain);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, plain(entry)]));
}

/** A copy of the result that JSON keeps exactly, with null for numbers that could not be computed. */
export function resultJson<Result extends object>(result: Result): ResultJson<Result> {
  return { formatVersion: FORMAT_VERSION, ...(plain(result) as Plain<Result> & object) };
}
