import { copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../support.js';

const inExample = (name) => join(root, 'examples', 'browser', name);
const inIpopt = (name) => join(root, 'dist', 'ipopt', name);
const common = { absWorkingDir: root, bundle: true, minify: true, platform: 'browser', logLevel: 'error' };

/** Resolves `ipopt-binary` to the module's bytes, or to undefined. */
function ipoptBinary(included) {
  return {
    name: 'ipopt-binary',
    setup(bundler) {
      bundler.onResolve({ filter: /^ipopt-binary$/ }, ({ path }) => ({ path, namespace: 'ipopt' }));
      bundler.onLoad({ filter: /./, namespace: 'ipopt' }, () =>
        included
          ? { contents: readFileSync(inIpopt('ipopt.wasm')), loader: 'binary' }
          : { contents: 'export default undefined' },
      );
    },
  };
}

/** Writes the example's static files to a folder, from the library in dist/. */
export async function bundleExample(folder, { ipopt = existsSync(inIpopt('ipopt.wasm')) } = {}) {
  const worker = await build({
    ...common,
    entryPoints: [inExample('worker.js')],
    plugins: [ipoptBinary(ipopt)],
    write: false,
  });
  const define = { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) };
  mkdirSync(folder, { recursive: true });
  await build({ ...common, entryPoints: [inExample('page.js')], define, outdir: folder });
  for (const name of ['index.html', 'page.css']) copyFileSync(inExample(name), join(folder, name));
  // Ipopt's licence goes wherever its binary does.
  if (ipopt) for (const name of ['LICENSE', 'SOURCE.txt']) copyFileSync(inIpopt(name), join(folder, `ipopt-${name}`));
}
