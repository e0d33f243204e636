// The steps between a fresh clone and a package that runs.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { BINARY, NATIVE_INPUTS, VERSION, compileAddon, requireToolchain } = require('./native');
const { filesIn, root, run, runIfStale, runTool } = require('./steps');

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean } | undefined>}
 */
function packagesIn(file) {
  const place = path.join(root, file);
  return fs.existsSync(place) ? JSON.parse(fs.readFileSync(place, 'utf8')).packages : {};
}

/**
 * npm's own record of what it installed is checked, so that a user's `npm install` counts too.
 * @returns {void}
 */
function installDependencies() {
  const installed = packagesIn('node_modules/.package-lock.json');
  const complete = Object.entries(packagesIn('package-lock.json')).every(
    ([name, wanted]) =>
      name === '' || wanted?.optional || installed[name]?.version === wanted?.version,
  );
  // Flags such as `npm pack --dry-run` reach a nested npm through the environment.
  const flags = '--ignore-scripts --include=dev --no-dry-run --no-global --no-json';
  if (!complete) run(`npm ci ${flags}`, [], { shell: true });
}

/**
 * @param {string} project
 * @returns {void}
 */
function tsc(project) {
  runTool('typescript', 'bin/tsc', ['-p', project]);
}

/**
 * tsc leaves the output of a source that has been moved or deleted, where a test could go on finding it.
 * @returns {void}
 */
function removeStaleOutput() {
  for (const file of filesIn('dist')) {
    const [, name] = /^dist.(?!generated)(.*)\.(?:js|d\.ts)$/.exec(file) ?? [];
    if (name && !fs.existsSync(path.join(root, 'lib', `${name}.ts`))) {
      fs.rmSync(path.join(root, file));
    }
  }
}

/**
 * The package works without it, so a folder that cannot be written, or an addon for another
 * machine, is no failure.
 * @returns {void}
 */
function makeCodeCache() {
  spawnSync(process.execPath, ['scripts/setup/warm-up.js'], { cwd: root, timeout: 60_000 });
}

const CONFIG = ['package-lock.json', 'tsconfig.base.json'];

/** @type {import('./steps').Step[]} */
const STEPS = [
  {
    name: 'generated',
    inputs: [...CONFIG, 'catalog', 'scripts', 'native/model', 'lib/intrinsics', 'lib/x86/table.ts'],
    outputs: ['native/generated', 'types/generated', 'dist/generated'],
    action: () => {
      tsc('scripts');
      run(process.execPath, ['out/tools/scripts/generate/main.js']);
    },
  },
  {
    name: 'library',
    inputs: [...CONFIG, 'lib', 'types'],
    outputs: ['dist/index.js'],
    action: () => {
      // tsc trusts its own record, and would not notice that its output is gone.
      if (!fs.existsSync(path.join(root, 'dist/index.js'))) {
        fs.rmSync(path.join(root, 'out/lib.tsbuildinfo'), { force: true });
      }
      tsc('lib');
      removeStaleOutput();
      run(process.execPath, ['scripts/setup/bundle.js']);
      fs.chmodSync(path.join(root, 'dist/cli/main.js'), 0o755);
    },
  },
  {
    name: 'addon',
    inputs: NATIVE_INPUTS,
    outputs: [BINARY],
    settings: VERSION,
    action: () => compileAddon(),
  },
  {
    name: 'cache',
    inputs: [...CONFIG, 'lib', 'scripts/setup/warm-up.js'],
    outputs: ['dist/compiler.cache'],
    settings: process.version,
    action: makeCodeCache,
  },
  {
    name: 'programs',
    inputs: [...CONFIG, 'tsconfig.json', 'bench', 'examples', 'lib', 'types'],
    outputs: ['out/bench'],
    action: () => tsc('.'),
  },
];

/**
 * Runs the named steps, or all of them, skipping those that are up to date.
 * @param {string[]} names
 * @returns {void}
 */
function build(names) {
  /** @type {(name: string) => boolean} */
  const wanted = (name) => names.length === 0 || names.includes(name);
  if (wanted('addon') && !fs.existsSync(path.join(root, BINARY))) requireToolchain();
  if (wanted('dependencies')) installDependencies();
  STEPS.filter(({ name }) => wanted(name)).forEach(runIfStale);
}

module.exports = { build, makeCodeCache };
