// The package's own imports (#threads and so on) lead to dist/. From the sources they must lead to the sources, so
// that a test has one copy of each module, whichever of the two it imports.
const { join, sep } = require('node:path');
const { imports } = require('../../package.json');

module.exports = (request, options) => {
  const sources = join(__dirname, '..', '..', 'src');
  const fromSources = `${options.basedir}${sep}`.startsWith(`${sources}${sep}`);
  if (!fromSources || !imports[request]?.browser) return options.defaultResolver(request, options);
  return join(sources, imports[request].default.replace(/^\.\/dist(.*)\.js$/, '$1.ts'));
};
