// Compiling the addon, with advice when a tool is missing.
'use strict';

const { spawnSync } = require('node:child_process');
const { availableParallelism } = require('node:os');
const path = require('node:path');
const { root, run, runTool } = require('./steps');

const BINARY = 'build/Release/immintrin.node';
const NATIVE_INPUTS = ['CMakeLists.txt', 'cmake', 'native'];
/** The binary holds it. @type {string} */
const VERSION = require(path.join(root, 'package.json')).version;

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

/**
 * CMake's name for the build tool. On Windows it would choose Visual Studio, whose compiler cannot do.
 * @returns {string | undefined}
 */
function generator() {
  const tools = { ninja: 'Ninja', 'mingw32-make': 'MinGW Makefiles', make: 'Unix Makefiles' };
  return Object.entries(tools).find(([tool]) => exists(tool))?.[1];
}

/**
 * Of a Linux system.
 * @returns {'glibc' | 'musl'}
 */
function libc() {
  const { header } = /** @type {{ header: object }} */ (process.report.getReport());
  return 'glibcVersionRuntime' in header ? 'glibc' : 'musl';
}

/** @returns {void} */
function requireToolchain() {
  const compilers = process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++'];
  const missing = [
    ...(compilers.some(exists) ? [] : [`a C++17 compiler (tried ${compilers.join(', ')})`]),
    ...(exists('cmake') ? [] : ['CMake 3.18 or later']),
    ...(generator() ? [] : ['make or ninja']),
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
  const chosen = process.platform === 'win32' ? ['--generator', String(generator())] : [];
  runTool(
    'cmake-js',
    'bin/cmake-js',
    ['build', '--log-level', 'warn', '--parallel', jobs, ...chosen],
    options,
  );
}

/**
 * The same in an installed package, which does without cmake-js and its dozens of dependencies.
 * @returns {void}
 */
function compileInstalled() {
  requireToolchain();
  /** @type {(name: string) => string} */
  const folderOf = (name) => path.dirname(require.resolve(`${name}/package.json`));
  const headers = [path.join(folderOf('node-api-headers'), 'include'), folderOf('node-addon-api')];
  const settings = {
    CMAKE_BUILD_TYPE: 'Release',
    CMAKE_JS_INC: headers.join(';'),
    CMAKE_LIBRARY_OUTPUT_DIRECTORY: path.join(root, path.dirname(BINARY)),
  };
  const defines = Object.entries(settings).map(
    ([name, value]) => `-D${name}=${value.replaceAll(path.sep, '/')}`,
  );
  run('cmake', ['-S', '.', '-B', 'build', '-G', String(generator()), ...defines]);
  run('cmake', ['--build', 'build', '--parallel', String(availableParallelism())]);
}

module.exports = {
  BINARY,
  NATIVE_INPUTS,
  VERSION,
  compileAddon,
  compileInstalled,
  exists,
  libc,
  requireToolchain,
};
