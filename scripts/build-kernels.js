// Compiles wasm/kernels and embeds the result in a module, so that loading it needs no file access.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const root = new URL('..', import.meta.url);
const flags = [
  ...['wasm/kernels/index.ts', '--baseDir', fileURLToPath(root), '--outFile', 'kernels.wasm'],
  ...[
    '-O3',
    '--noAssert',
    '--runtime',
    'stub',
    '--use',
    'abort=',
    '--disableWarning',
    '112',
    '--enable',
    'simd,threads',
  ],
  ...['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
  // Function names, for profiles.
  ...(process.argv.includes('--names') ? ['--debug'] : []),
];

let binary;
const { error } = await asc.main(flags, {
  stderr: process.stderr,
  writeFile: (name, contents) => {
    if (name.endsWith('.wasm')) binary = contents;
  },
});
if (error) process.exit(1);

mkdirSync(new URL('dist', root), { recursive: true });
writeFileSync(new URL('dist/kernel-binary.js', root), `export default '${Buffer.from(binary).toString('base64')}';\n`);
