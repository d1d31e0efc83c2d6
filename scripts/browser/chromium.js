import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The browser for the tests: BLP_CHROMIUM, or else the first on PATH. Undefined where there is none. */
export function findChromium() {
  if (process.env.BLP_CHROMIUM) return process.env.BLP_CHROMIUM;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
}
