import { closest, distance } from 'fastest-levenshtein';

/** A user's text in quotes, shortened, with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** The first few names, separated by commas. */
export function listNames(names: readonly string[], limit = 12): string {
  const shown = names.slice(0, limit).map(quote).join(', ');
  return names.length > limit ? `${shown} and ${names.length - limit} more` : shown;
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** A sentence that offers the nearest of the known names, or lists them where none is near. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const wanted = name.slice(0, 100).toLowerCase();
  const folded = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(wanted, folded);
  return distance(wanted, nearest) <= Math.max(2, Math.max(wanted.length, nearest.length) / 2)
    ? `Did you mean ${quote(known[folded.indexOf(nearest)])}?`
    : `Choose from ${listNames(known, 24)}.`;
}
