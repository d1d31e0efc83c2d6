import { refuseAlike } from '../base/faults.js';
import { listNames, quote } from './wording.js';

/** The distinct ids of one table. */
export interface Ids {
  readonly source: string;
  readonly ids: readonly string[];
}

/** One spelling for each decimal number. It works on the digits, since long ids would collide as doubles. */
function canonical(id: string): string {
  const [, sign, whole, fraction = ''] = /^(-?)(\d+)(?:\.(\d*))?$/.exec(id) ?? [];
  if (whole === undefined) return id;
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  return `${sign}${whole.replace(/^0+(?=\d)/, '')}.${fraction.slice(0, end)}0`;
}

function bySpelling(ids: readonly string[]): Map<string, string[]> {
  const spellings = new Map<string, string[]>();
  for (const id of ids) {
    const key = canonical(id);
    if (!spellings.get(key)?.push(id)) spellings.set(key, [id]);
  }
  return spellings;
}

/**
 * For each wanted id, its index among those offered, or −1. The same spelling matches first. Failing that, the same
 * number does (`1971` and `1971.0`), unless either table spells that number in several ways, which is refused.
 */
export function matchIds(wanted: Ids, offered: Ids): number[] {
  const indexOf = new Map(offered.ids.map((id, index) => [id, index]));
  if (wanted.ids.every((id) => indexOf.has(id))) return wanted.ids.map((id) => indexOf.get(id) ?? -1);
  const [ours, theirs] = [bySpelling(wanted.ids), bySpelling(offered.ids)];
  const alike = (table: Map<string, string[]>, id: string): string[] => table.get(canonical(id)) ?? [];
  refuseAlike(
    wanted.ids.filter((id) => {
      const candidates = alike(theirs, id).length;
      return !indexOf.has(id) && candidates > 0 && candidates + alike(ours, id).length > 2;
    }),
    'id',
    (id) =>
      `The id ${quote(id)} is ambiguous: ${wanted.source} has ${listNames(alike(ours, id))}, and ${offered.source} ` +
      `has ${listNames(alike(theirs, id))}. Spell each id the same way in both tables.`,
  );
  return wanted.ids.map((id) => indexOf.get(id) ?? indexOf.get(alike(theirs, id)[0]) ?? -1);
}
