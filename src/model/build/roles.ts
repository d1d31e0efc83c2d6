import { InputError } from '../../base/errors.js';
import { checkEach, refuse } from '../../base/faults.js';
import type { Frame } from '../../data/frame.js';
import type { Table } from '../../data/table.js';
import { quote, suggest } from '../../data/wording.js';

const ROLES = [
  'market_ids',
  'shares',
  'prices',
  'product_ids',
  'agent_ids',
  'firm_ids',
  'nesting_ids',
  'clustering_ids',
  'weights',
  'choice',
];
const NUMBERED_ROLE = /^(nodes|demand_instruments|supply_instruments)\d+$/;

/** An entry of `columns` as [role, column]. It may be written either way round, where only one way makes sense. */
function orient(key: string, value: string, known: readonly string[], only?: readonly string[]): [string, string] {
  const isRole = (name: string): boolean => only?.includes(name) ?? (ROLES.includes(name) || NUMBERED_ROLE.test(name));
  if (isRole(value) && known.includes(key)) return [value, key];
  if (isRole(key) && known.includes(value)) return [key, value];
  if (isRole(key) || isRole(value)) {
    const name = isRole(value) ? key : value;
    throw new InputError(`columns: no table has a column ${quote(name)}. ${suggest(name, known)}`);
  }
  const role = known.includes(key) ? value : key;
  throw new InputError(
    `columns: ${quote(role)} is not a role. ${suggest(role, only ?? [...ROLES, 'nodes0', 'demand_instruments0'])}`,
  );
}

/** The user's column for each role that `columns` names. `only` replaces the static model's roles. */
export function mapRoles(
  columns: Readonly<Record<string, string>>,
  tables: readonly Table[],
  only?: readonly string[],
): Map<string, string> {
  const known = tables.flatMap((table) => table.columnNames);
  const roles = new Map<string, string>();
  for (const [role, name] of checkEach(Object.entries(columns), ([key, value]) => orient(key, value, known, only))) {
    const other = roles.get(role);
    if (other !== undefined) {
      throw new InputError(`columns: both ${quote(other)} and ${quote(name)} have the role ${role}. Keep one.`);
    }
    roles.set(role, name);
  }
  return roles;
}

/** Refuses a table that has no rows, or lacks one of these roles. */
export function requireRoles(frame: Frame, roles: readonly string[]): void {
  const { source, rowCount, columnNames } = frame.table;
  if (rowCount === 0) throw new InputError(`${source} has no rows of data.`);
  refuse(
    roles
      .filter((role) => !frame.has(role))
      .map(
        (role) =>
          `${source} has no column ${quote(role)}. ${suggest(role, columnNames)} ` +
          `Name yours in the spec: "columns": {"your_name": "${role}"}.`,
      ),
  );
}
