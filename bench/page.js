import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { format, resolveConfig } from 'prettier';
import { table } from './markdown.js';

const INTRODUCTION = `# Benchmarks

\`npm run bench\` measures every section and writes this page. \`npm run bench -- NAME\` measures one again, and
[\`blp bench\`](cli.md#blp-bench) compares the methods on your own data. The raw results are in \`bench/results\`.`;

const METHOD = `## Method

Each estimation is one run in a cold process, timed as the fit's \`seconds\`: building the problem, solving, checking and
standard errors, but not reading files. Unless a section says otherwise it is one-step GMM on one thread, with the
default solver and starting values. Peak memory is the whole process's resident set, and 1 MB is 10⁶ bytes. A target
counts as met only by runs that converged.

Sizes are markets × products × draws. Simulated data have five random coefficients and a mean intercept of 2. They have
the dimensions of Dubé, Fox and Su's Monte Carlo but not its random numbers, and their times are from another machine,
language and solver. A contraction step is one evaluation of the shares within an inversion, averaged over the markets.

To add a section, write a file in \`bench/sections\` and list it in \`index.js\` there. \`--trial DIR\` tries it on tiny sizes.`;

/** Writes a file as the project's formatter would leave it. */
export async function writeFormatted(path, text) {
  writeFileSync(path, await format(text, { ...(await resolveConfig(import.meta.url)), filepath: path }));
}

function toSvg(options) {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const svg = Plot.plot({ document, ...options });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('style', 'background: white; color: black; font-size: 12px');
  return `${svg.outerHTML}\n`;
}

function sectionText(folder, { name, section, results }) {
  const parts = [`## ${section.title}`, ...section.render(results)];
  if (!section.plot) return parts;
  const options = section.plot(results);
  writeFileSync(join(folder, `benchmarks-${name}.svg`), toSvg(options));
  return [...parts, `![${options.ariaLabel}](benchmarks-${name}.svg)`];
}

function targetsText(saved) {
  const targets = saved.flatMap(({ section, results }) => section.targets?.(results) ?? []);
  const columns = {
    Target: (t) => t.target,
    Measured: (t) => t.measured,
    Result: (t) => (t.met ? 'met' : '**missed**'),
  };
  return targets.length > 0 ? ['## Targets', table(targets, columns)] : [];
}

function hardwareText(saved) {
  const where = ({ date, machine: m, note }) =>
    `${m.processor}, ${m.cores} cores, ${m.gigabytes} GB, ${m.system}, Node ${m.node}, on ${date}${note ? `, ${note}` : ''}`;
  const names = (place) => saved.filter((entry) => where(entry) === place).map(({ name }) => `\`${name}\``);
  const lines = [...new Set(saved.map(where))].map((place) => `- ${place}: ${names(place).join(', ')}`);
  return lines.length > 0 ? ['## Hardware', lines.join('\n')] : [];
}

/** Writes the page and its plots from the saved sections, and returns its path. */
export async function writePage(folder, saved) {
  const sections = saved.flatMap((entry) => sectionText(folder, entry));
  const path = join(folder, 'benchmarks.md');
  await writeFormatted(
    path,
    [INTRODUCTION, ...targetsText(saved), ...sections, METHOD, ...hardwareText(saved)].join('\n\n'),
  );
  return path;
}
