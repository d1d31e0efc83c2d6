import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { inspectProgram } from '../estimation/inspect.js';
import type { Problem } from '../model/problem.js';
import type { GroupDeclaration } from '../model/program/parts.js';
import { printable } from '../report/format.js';
import { toPng } from '../report/png.node.js';
import { spyPlot } from '../report/spy.js';
import type { Nlp } from '../solvers/nlp.js';
import { matrixMarket } from '../sparsity/matrix-market.js';
import type { Pattern } from '../sparsity/pattern.js';
import { canonical, kktMatrix, type SparseMatrix } from '../sparsity/triplets.js';
import type { Spec } from './spec.js';

const NAMES_PER_CHUNK = 1 << 12;
const NO_ENTRIES: Pattern = { rows: new Int32Array(), columns: new Int32Array() };

interface DumpSettings {
  readonly formulation: NonNullable<Spec['formulation']>;
  readonly threads: number | undefined;
  readonly out: string;
  readonly values: boolean;
}

/** Copies of the Jacobian and of the Lagrangian's Hessian at the start. */
function derivatives(nlp: Nlp, withValues: boolean): { jacobian: SparseMatrix; hessian: SparseMatrix } {
  const { start, variableCount, constraintCount, multipliers = new Float64Array(constraintCount) } = nlp;
  const copy = (pattern: Pattern, symmetric: boolean, fill: (out: Float64Array) => void): SparseMatrix => {
    const values = withValues ? new Float64Array(pattern.rows.length) : undefined;
    if (values) fill(values);
    const rowCount = symmetric ? variableCount : constraintCount;
    return canonical({ ...pattern, rowCount, columnCount: variableCount, symmetric, values });
  };
  return {
    jacobian: copy(nlp.jacobianPattern, false, (out) => nlp.jacobian(start, out)),
    hessian: copy(nlp.hessianPattern ?? NO_ENTRIES, true, (out) => nlp.hessian?.(start, 1, multipliers, out)),
  };
}

/** A line for each entry of the groups, in pieces. */
function* names(groups: readonly GroupDeclaration[]): Generator<string> {
  for (const { name, size, label } of groups) {
    for (let first = 0; first < size; first += NAMES_PER_CHUNK) {
      const length = Math.min(NAMES_PER_CHUNK, size - first);
      yield Array.from({ length }, (_, k) => `${name}[${printable(label(first + k))}]\n`).join('');
    }
  }
}

async function save(folder: string, name: string, content: Iterable<string> | Uint8Array): Promise<string> {
  const path = join(folder, name);
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(path, content);
    return path;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError(`Cannot write ${path} (${(error as Error).message}). Name a folder that you can write to.`);
  }
}

/** Writes the names, the matrices and their plots, and returns the paths. */
export async function writeDump(problem: Problem, settings: DumpSettings): Promise<string[]> {
  const { formulation, threads, out, values } = settings;
  const { variables, constraints, jacobian, hessian } = inspectProgram(
    problem,
    { formulation, threads },
    ({ program, nlp }) => ({
      variables: program.variables,
      constraints: program.constraints,
      ...derivatives(nlp, values),
    }),
  );
  const both = [...variables, ...constraints];
  const plots = {
    jacobian: { title: 'Jacobian', matrix: jacobian, rowBands: constraints, columnBands: variables },
    hessian: { title: 'Hessian', matrix: hessian, rowBands: variables, columnBands: variables },
    kkt: { title: 'KKT matrix', matrix: kktMatrix(hessian, jacobian), rowBands: both, columnBands: both },
  };
  const files = [
    await save(out, 'variables.txt', names(variables)),
    await save(out, 'constraints.txt', names(constraints)),
  ];
  for (const [name, plot] of Object.entries(plots)) {
    const svg = spyPlot({ ...plot, title: `${plot.title}, ${formulation} form` });
    files.push(
      await save(out, `${name}.mtx`, matrixMarket(plot.matrix)),
      await save(out, `${name}.svg`, svg),
      await save(out, `${name}.png`, await toPng(svg)),
    );
  }
  return files;
}
