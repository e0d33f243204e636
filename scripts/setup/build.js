// Everything between a fresh clone and a package that runs. Steps that are up to date are skipped.
// Name steps on the command line to run only those.
'use strict';

const { compileAddon } = require('./native');
const { run, runIfStale, runTool } = require('./steps');

/**
 * @param {string} project
 * @returns {void}
 */
function tsc(project) {
  runTool('typescript', 'bin/tsc', ['-p', project]);
}

const CONFIG = ['package-lock.json', 'tsconfig.base.json'];

/** @type {import('./steps').Step[]} */
const STEPS = [
  {
    name: 'dependencies',
    inputs: ['package-lock.json'],
    outputs: ['node_modules/typescript'],
    action: () => {
      run('npm ci --ignore-scripts --include=dev', [], { shell: true });
    },
  },
  {
    name: 'generated',
    inputs: [...CONFIG, 'catalog', 'scripts', 'native/model', 'lib/intrinsics'],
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
      tsc('lib');
    },
  },
  {
    name: 'addon',
    inputs: ['CMakeLists.txt', 'native'],
    outputs: ['build/Release/immintrin.node'],
    action: compileAddon,
  },
  {
    name: 'programs',
    inputs: [...CONFIG, 'tsconfig.json', 'bench', 'examples', 'lib', 'types'],
    outputs: ['out/bench'],
    action: () => {
      tsc('.');
    },
  },
];

try {
  const chosen = process.argv.slice(2);
  for (const step of STEPS) {
    if (chosen.length === 0 || chosen.includes(step.name)) runIfStale(step);
  }
} catch (error) {
  console.error(`immintrin: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
