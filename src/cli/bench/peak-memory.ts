import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** This process's peak resident memory. On Linux `maxRSS` starts at the parent's size, whereas VmHWM starts afresh. */
export function peakMegabytes(): number {
  const own = existsSync(STATUS) ? /^VmHWM:\s*(\d+) kB/m.exec(readFileSync(STATUS, 'utf8')) : null;
  return (1024 * (own ? Number(own[1]) : process.resourceUsage().maxRSS)) / 1e6;
}
