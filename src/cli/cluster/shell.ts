import { quote } from 'shlex';

/**
 * One word for bash. Control characters are spelled out, so that a command is one line: sbatch refuses a script with a
 * DOS line break, and a terminal would act on them.
 */
export function shellWord(text: string): string {
  const spelled = (control: string): string =>
    `$'${[...Buffer.from(control)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('')}'`;
  const parts = text.split(/(\p{Cc}+)/u).map((part, at) => (at % 2 === 1 ? spelled(part) : part && quote(part)));
  return parts.join('') || quote('');
}

export function shellLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}

/** Adds flags to a command's words, ahead of a `--` that would make operands of them. */
export function withFlags(words: readonly string[], ...flags: string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return [...words.slice(0, end), ...flags, ...words.slice(end)];
}
