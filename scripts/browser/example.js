// Builds the example page and serves it until Ctrl-C.
import { inBuild, say } from '../support.js';
import { bundleExample } from './bundle.js';
import { serveFolder } from './serve.js';

const folder = inBuild('browser');
await bundleExample(folder);
const { url } = await serveFolder(folder);
say(`The page is at ${url} and its files are in ${folder}. Ctrl-C stops the server.`);
