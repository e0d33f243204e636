// Replaces dist/compiler/whole.js with a bundle of the compiler. The encoder has no state, and is in it
// too. The rest of the package stays outside, so that there is one copy of its state.
'use strict';

const path = require('node:path');
const { build } = require('esbuild');
const { root } = require('./steps');

const folder = path.join(root, 'lib', 'compiler');

/** @type {import('esbuild').Plugin} */
const compilerOnly = {
  name: 'compiler only',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path: name, resolveDir }) => {
      const relative = path.relative(folder, path.join(resolveDir, name)).replaceAll('\\', '/');
      const isOutside = relative.startsWith('..') && !relative.startsWith('../x86/');
      return isOutside ? { path: relative, external: true } : undefined;
    });
  },
};

build({
  entryPoints: [path.join(folder, 'whole.ts')],
  outfile: path.join(root, 'dist', 'compiler', 'whole.js'),
  bundle: true,
  platform: 'node',
  packages: 'external',
  plugins: [compilerOnly],
}).catch(() => (process.exitCode = 1));
