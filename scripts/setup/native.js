// Compiling the addon, with advice when a tool is missing.
'use strict';

const { spawnSync } = require('node:child_process');
const { availableParallelism } = require('node:os');
const { runTool } = require('./steps');

const BINARY = 'build/Release/immintrin.node';
const NATIVE_INPUTS = ['CMakeLists.txt', 'cmake', 'native'];

/** @type {Partial<Record<NodeJS.Platform, string>>} */
const ADVICE = {
  linux:
    'Debian or Ubuntu: apt-get install g++ make cmake\nFedora: dnf install gcc-c++ make cmake\nAlpine: apk add g++ make cmake',
  darwin: 'xcode-select --install && brew install cmake',
  win32: 'MSYS2: pacman -S mingw-w64-ucrt-x86_64-{gcc,cmake,ninja}',
};

/**
 * @param {string} command
 * @returns {boolean}
 */
function exists(command) {
  return spawnSync(`${command} --version`, { shell: true, stdio: 'ignore' }).status === 0;
}

/** @returns {void} */
function requireToolchain() {
  const compilers = process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++'];
  const missing = [
    ...(compilers.some(exists) ? [] : [`a C++17 compiler (tried ${compilers.join(', ')})`]),
    ...(exists('cmake') ? [] : ['CMake 3.18 or later']),
    ...(['ninja', 'make'].some(exists) ? [] : ['make or ninja']),
  ];
  if (missing.length > 0) {
    throw new Error(
      `building the addon needs ${missing.join(' and ')}. Install with:\n${ADVICE[process.platform] ?? "your system's package manager"}`,
    );
  }
}

/**
 * Builds BINARY, in the package's root or in the `cwd` of the options.
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {void}
 */
function compileAddon(options) {
  requireToolchain();
  const jobs = String(availableParallelism());
  runTool(
    'cmake-js',
    'bin/cmake-js',
    ['build', '--log-level', 'warn', '--parallel', jobs],
    options,
  );
}

module.exports = { BINARY, NATIVE_INPUTS, compileAddon, exists, requireToolchain };
