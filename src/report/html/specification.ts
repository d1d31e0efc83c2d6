import { Table } from '../../data/table.js';
import { count } from '../../data/wording.js';
import type { EstimationResult } from '../../estimation/result.js';
import type { EstimationSpec } from '../../model/spec.js';
import { listRuns } from '../summary.js';
import { facts, markup, type Content, type Markup } from './markup.js';

const MAX_SETTING_CHARACTERS = 400;

const HEADINGS = new Map(
  Object.entries({
    products: 'Products',
    agents: 'Agents',
    agentProducts: 'Agents by product',
    linear: 'Mean utility',
    random: 'Random coefficients',
    demographics: 'Demographics',
    absorb: 'Absorbed effects',
    nesting: 'Nests',
    costs: 'Marginal costs',
    sigma: 'Starting sigma',
    pi: 'Starting pi',
    rho: 'Starting rho',
  }),
);
/** The result gives these in full, whether or not the spec did. */
const FROM_RESULT = ['endogenous', 'instruments', 'supplyInstruments'];

/** Without its folder, which is the author's own business. */
const fileName = ({ source }: Table): string => source.replace(/^.*[/\\]/s, '');

/** A message with the spec's files named as on the rest of the page. */
export function withoutFolders(message: string, spec: EstimationSpec): string {
  const tables = Object.values(spec).filter((value) => value instanceof Table);
  return tables.reduce((text, table) => text.split(table.source).join(fileName(table)), message);
}

const withBigIntegers = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

export function settingText(value: unknown): string {
  if (value instanceof Table) return `${fileName(value)}, ${count(value.rowCount, 'row')}`;
  const isNames = Array.isArray(value) && value.every((entry) => typeof entry === 'string');
  const text = isNames
    ? value.join(', ')
    : typeof value === 'object'
      ? JSON.stringify(value, withBigIntegers)
      : String(value);
  return text.length > MAX_SETTING_CHARACTERS ? `${text.slice(0, MAX_SETTING_CHARACTERS)}…` : text;
}

/** `costsType` as "Costs type". */
export function headingOf(key: string): string {
  return key[0].toUpperCase() + key.slice(1).replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** Every key of the spec: the model first, and any other under its own name. */
export function specification(spec: EstimationSpec, result: EstimationResult): Markup {
  const given = new Map<string, unknown>(Object.entries(spec));
  const entry = (heading: Content, key: string): Content[] => [
    heading,
    markup`<code>${settingText(given.get(key))}</code>`,
  ];
  const others = [...given.keys()].filter((key) => !HEADINGS.has(key) && !FROM_RESULT.includes(key));
  return facts([
    ...[...HEADINGS].filter(([key]) => given.has(key)).map(([key, heading]) => entry(heading, key)),
    ['Endogenous', listRuns(result.endogenous)],
    ['Instruments', listRuns(result.instruments)],
    ...(result.supplyInstruments ? [['Supply instruments', listRuns(result.supplyInstruments)]] : []),
    ...others.map((key) => entry(headingOf(key), key)),
  ]);
}
