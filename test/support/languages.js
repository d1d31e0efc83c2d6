import { spawnSync } from 'node:child_process';

/** The command that runs each language's example, and arguments that succeed only if it can. */
const INTERPRETERS = {
  python: ['python3', '-c', 'import csv'],
  r: ['Rscript', '-e', 'library(jsonlite)'],
};

/** The interpreter of `python` or `r`, or undefined where it is absent. */
export function findInterpreter(language) {
  const [command, ...probe] = INTERPRETERS[language];
  return spawnSync(command, probe).status === 0 ? command : undefined;
}
