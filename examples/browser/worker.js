import { estimate, InputError, readTable, useIpopt } from 'blp-mpec';
// The bytes of Ipopt's module, or undefined where it has not been built.
import ipopt from 'ipopt-binary';
import { parse } from 'yaml';

const MILLISECONDS_BETWEEN_UPDATES = 100;
const COLUMNS_SHOWN = 14;
const listOf = (text) => text.split(',').map((item) => item.trim());

function otherKeys(text) {
  let keys;
  try {
    keys = parse(text) ?? {};
  } catch (error) {
    throw new InputError(`The other keys are not valid YAML or JSON. ${error.message}`);
  }
  if (typeof keys === 'object' && !Array.isArray(keys)) return keys;
  throw new InputError('Write each of the other keys as "key: value", such as "steps: 1".');
}

async function specOf({ products, agents, linear, random, demographics, absorb, starts, more }) {
  const spec = { products: await readTable(products), linear };
  if (agents.name) spec.agents = await readTable(agents);
  if (random.trim()) spec.random = random;
  if (demographics.trim()) spec.demographics = demographics;
  if (absorb.trim()) spec.absorb = listOf(absorb);
  if (Number(starts) !== 1) spec.starts = Number(starts);
  const others = otherKeys(more);
  const twice = Object.keys(spec).find((key) => Object.hasOwn(others, key));
  if (twice) throw new InputError(`The form already gives "${twice}". Remove it from the other keys.`);
  return { ...spec, ...others };
}

function counterfactualOf(text) {
  if (!text.trim()) return undefined;
  const pairs = listOf(text).map((pair) => pair.split(':').map((firm) => firm.trim()));
  const merge = Object.fromEntries(pairs);
  if (pairs.every((pair) => pair.length === 2) && Object.keys(merge).length === pairs.length) return { merge };
  throw new InputError('Write each merger as FROM:INTO, with each FROM once, such as "2:1, 4:3".');
}

let lastUpdate = -Infinity;
function onIteration({ step, start, iteration, objective }) {
  if (performance.now() - lastUpdate < MILLISECONDS_BETWEEN_UPDATES) return;
  lastUpdate = performance.now();
  const status = `Step ${step}, start ${start}, iteration ${iteration}: objective ${objective.toPrecision(8)}`;
  postMessage({ kind: 'progress', status });
}

async function run(fields) {
  const counterfactual = counterfactualOf(fields.merge);
  const spec = await specOf(fields);
  if (ipopt) await useIpopt(ipopt);
  const fit = await estimate({ ...spec, onIteration });
  postMessage({ kind: 'progress', status: 'Writing the report…' });
  const failure = fit.status === 'evaluated' ? 'Evaluated' : `Not converged (${fit.status})`;
  const outcome = fit.converged ? 'Converged' : failure;
  const status = `${outcome} in ${fit.seconds.toFixed(1)} s on ${fit.solver}: objective ${fit.objective.toPrecision(8)}`;
  return { status, html: await fit.report({ counterfactual }) };
}

async function describe(file) {
  const { rowCount, columnNames } = await readTable(file);
  const rest = columnNames.length > COLUMNS_SHOWN ? ` and ${columnNames.length - COLUMNS_SHOWN} more` : '';
  return { message: `${rowCount} rows: ${columnNames.slice(0, COLUMNS_SHOWN).join(', ')}${rest}` };
}

onmessage = async ({ data: { fields, file } }) => {
  try {
    postMessage({ kind: 'done', ...(await (fields ? run(fields) : describe(file))) });
  } catch ({ name, message }) {
    postMessage({ kind: 'failed', name, message });
  }
};
