// npm's install script: compiles a binary if no prebuilt one loads, and makes the code cache.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { BINARY, compileInstalled, libc } = require('./native');
const { build, makeCodeCache } = require('./project');
const { main, root } = require('./steps');

/**
 * In a child process, since a truncated binary kills the process that loads it.
 * @returns {boolean}
 */
function loads() {
  const program = "require('./dist/addon')";
  return spawnSync(process.execPath, ['-e', program], { cwd: root }).status === 0;
}

/**
 * npm packs a git checkout before it installs it, and `prebuilds` is packed while `build` is not.
 * A copy there saves compiling a second time.
 * @returns {void}
 */
function keepAsPrebuild() {
  const folder = path.join(root, 'prebuilds', `${process.platform}-${process.arch}`);
  // The binary for the other C library stays, for a node_modules that is copied between images.
  const name = process.platform === 'linux' ? `immintrin.${libc()}.node` : 'immintrin.node';
  fs.mkdirSync(folder, { recursive: true });
  for (const old of ['immintrin.node', name]) fs.rmSync(path.join(folder, old), { force: true });
  fs.copyFileSync(path.join(root, BINARY), path.join(folder, name));
}

main(() => {
  if (fs.existsSync(path.join(root, 'catalog'))) {
    build(['dependencies', 'generated', 'library', 'addon']);
    keepAsPrebuild();
  } else if (!loads()) {
    console.error('immintrin: no prebuilt binary loads here, so one is being compiled');
    compileInstalled();
    keepAsPrebuild();
    fs.rmSync(path.join(root, 'build'), { recursive: true });
  }
  makeCodeCache();
});
