import { InputError } from './errors.js';

export const MAX_FAULTS = 12;
/** Of one kind, such as one column's missing values, so that no kind crowds out the others. */
export const MAX_ALIKE_FAULTS = 3;

/** Several mistakes, one a line. */
class FaultList extends InputError {
  constructor(readonly faults: readonly string[]) {
    const rest = faults.length > MAX_FAULTS ? ['There are more faults. Correct these, and run again.'] : [];
    super([...faults.slice(0, MAX_FAULTS), ...rest].join('\n'));
  }
}

/** Throws one error for all these messages, if there are any. */
export function refuse(faults: readonly string[]): void {
  if (faults.length > 0) throw new FaultList([...new Set(faults)]);
}

/** Refuses the first few culprits by name, and counts the rest, which are `noun`s. */
export function refuseAlike<T>(culprits: readonly T[], noun: string, describe: (culprit: T) => string): void {
  const faults = culprits.slice(0, MAX_ALIKE_FAULTS).map(describe);
  const rest = culprits.length - faults.length;
  if (rest > 0) faults[faults.length - 1] += ` Likewise for ${rest} more ${noun}${rest === 1 ? '' : 's'}.`;
  refuse(faults);
}

function faultsOf(error: unknown): readonly string[] {
  if (!(error instanceof InputError)) throw error;
  return error instanceof FaultList ? error.faults : [error.message];
}

/** Like `map`, but it goes on after an InputError, and then throws all the faults together. */
export function checkEach<T, R>(items: readonly T[], read: (item: T) => R): R[] {
  const results: R[] = [];
  const faults = new Set<string>();
  for (const item of items) {
    try {
      results.push(read(item));
    } catch (error) {
      for (const fault of faultsOf(error)) faults.add(fault);
      if (faults.size > MAX_FAULTS) break;
    }
  }
  refuse([...faults]);
  return results;
}

/** The results of independent steps, or all their faults together. */
export function together<T extends unknown[]>(...steps: { [K in keyof T]: () => T[K] }): T {
  return checkEach(steps, (step) => step()) as T;
}

/** The result of `build`. Only if it is refused does `audit` look for more faults, so good input pays nothing. */
export function withAudit<T>(build: () => T, audit: () => unknown): T {
  try {
    return build();
  } catch (error) {
    const faults = faultsOf(error);
    together(() => refuse(faults), audit);
    throw error;
  }
}
