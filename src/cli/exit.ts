import { CommanderError } from 'commander';
import { ComputationError, InputError } from '../base/errors.js';
import { printable } from '../report/format.js';

export const EXIT = { success: 0, notConverged: 1, badInput: 2, interrupted: 130 } as const;

/** Says what went wrong, and returns the exit code. Only a fault of our own shows a stack trace. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  if (!(error instanceof InputError || error instanceof ComputationError)) {
    console.error('internal error:', error);
    return EXIT.notConverged;
  }
  console.error(`error: ${error.message.split('\n').map(printable).join('\n       ')}`);
  return error instanceof InputError ? EXIT.badInput : EXIT.notConverged;
}

/** A reader that has gone away, as `head` does, is no error. Results that could not be written are. */
export function watchOutput(): void {
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    console.error(`error: cannot write the results: ${error.message}`);
    process.exit(EXIT.badInput);
  });
}
