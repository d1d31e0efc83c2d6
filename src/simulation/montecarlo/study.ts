// From a user's options to the study that they describe.
import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { refuse } from '../../base/faults.js';
import { callback, checkShape, choice, seed, wholeNumber } from '../../data/schema.js';
import { isRecord } from '../../data/table.js';
import { quote, suggest } from '../../data/wording.js';
import { MAX_STARTS, MAX_THREADS, METHODS, SOLVERS } from '../../model/spec.js';
import { chooseSolver } from '../../solvers/choose.js';
import { DESIGNS } from './designs.js';
import type { DesignSettings, Study } from './records.js';

const MAX_REPLICATIONS = 100_000;

const COMMON = {
  design: choice(Object.keys(DESIGNS)),
  replications: wholeNumber(1, MAX_REPLICATIONS).default(20),
  starts: wholeNumber(1, MAX_STARTS).default(5),
  seed: seed.default(0),
  method: choice([...METHODS, 'both']).default('mpec'),
  solver: choice(SOLVERS).optional(),
  threads: wholeNumber(1, MAX_THREADS).optional(),
  study: z.string('must be the path of a folder.').min(1).optional(),
  onProgress: callback.optional(),
};

function parse<Shape extends z.ZodRawShape>(shape: Shape, options: object): z.output<z.ZodObject<Shape>> {
  const schema = z.object(shape);
  checkShape(schema, options, 'The options');
  return schema.parse(options, { jitless: true });
}

function describeStranger(name: string, design: string, known: readonly string[]): string {
  const owner = Object.keys(DESIGNS).find((other) => Object.hasOwn(DESIGNS[other].options, name));
  return owner
    ? `${quote(name)} is an option of the ${owner} design, not of the ${design} one. Remove it, or change the design.`
    : `The ${design} design has no option ${quote(name)}. ${suggest(name, known)}`;
}

/** Checks every option, and fills in the defaults. */
export async function planStudy(options: unknown): Promise<Study> {
  if (!isRecord(options)) throw new InputError('monteCarlo takes an object of options, such as {design: "static"}.');
  const { design: name } = parse({ design: COMMON.design }, options);
  const design = DESIGNS[name];
  const known = Object.keys({ ...COMMON, ...design.options });
  const strangers = Object.keys(options).filter((key) => options[key] !== undefined && !known.includes(key));
  refuse(strangers.map((key) => describeStranger(key, name, known)));
  const { replications, starts, seed, method, solver } = parse(COMMON, options);
  const settings: DesignSettings = parse(design.options, options);
  design.check(settings);
  const methods = method === 'both' ? METHODS : [method];
  const chosen = await chooseSolver(solver);
  const truth = design.truth(settings);
  return { design: name, settings, replications, starts, seed, methods, solver: chosen.name, truth };
}
