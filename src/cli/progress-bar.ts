import { SingleBar } from 'cli-progress';

/** A log gets a line at each of this many parts of the work. */
const PARTS = 10;

export interface ProgressBar {
  update(progress: { done: number; total: number; failed: number }): void;
  stop(): void;
}

function terminalBar(noun: string): ProgressBar {
  const bar = new SingleBar({
    format: `[{bar}] {value}/{total} ${noun}, {failed} failed, {duration_formatted}`,
    barsize: 24,
    // Cuts a long line, where the default would leave the terminal's wrapping off after a kill.
    linewrap: true,
  });
  return {
    update: ({ done, total, failed }) =>
      bar.isActive ? bar.update(done, { failed }) : bar.start(total, done, { failed }),
    stop: () => bar.stop(),
  };
}

function logLines(noun: string): ProgressBar {
  let shown = -1;
  return {
    update({ done, total, failed }) {
      const part = Math.floor((PARTS * done) / total);
      if (part > shown) process.stderr.write(`${done}/${total} ${noun}, ${failed} failed\n`);
      shown = part;
    },
    stop: () => undefined,
  };
}

/** On standard error: a bar on a terminal, and elsewhere a few plain lines. */
export function progressBar(noun: string): ProgressBar {
  return process.stderr.isTTY ? terminalBar(noun) : logLines(noun);
}
