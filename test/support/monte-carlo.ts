/** A study that takes a moment. */
export const QUICK = { design: 'static', markets: 12, products: 12, draws: 20, starts: 2, solver: 'builtin' } as const;

/** A result as JSON, less its times. */
export function timeless(result) {
  return JSON.stringify(result, (key, value) => (key === 'seconds' ? undefined : value));
}
