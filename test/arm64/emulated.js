// Runs this folder's programs under QEMU, for the tests that start them.
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { armAddon, armNode, missingForArm } = require('../../out/tools/scripts/release/arm64');
const { root } = require('../support/consumer');

/** What each model of CPU has. */
const CPUS = {
  'cortex-a72': ['neon', 'crc32', 'aes', 'pmull'],
  'neoverse-n1': ['neon', 'crc32', 'aes', 'pmull', 'dotprod'],
  max: ['neon', 'crc32', 'aes', 'pmull', 'dotprod', 'i8mm'],
};

const missing =
  `${process.platform}-${process.arch}` === 'linux-x64' ? missingForArm() : ['Linux on x64'];

/** Two at a time, or else skipped with the reason. */
function emulatedTest(title, body) {
  if (missing.length === 0) test.concurrent(title, body);
  else test.skip(`${title}, which needs ${missing.join(' and ')}`, () => {});
}

let built;
const addon = () => (built ??= armAddon());

async function outputOf([command, ...args], env) {
  const options = { cwd: root, env: { ...process.env, IMMINTRIN_TARGET: '', ...env } };
  return JSON.parse((await promisify(execFile)(command, args, options)).stdout);
}

const check = (cpu, options) =>
  outputOf([
    process.execPath,
    'test/arm64/check.js',
    '--cpu',
    cpu,
    '--addon',
    addon(),
    ...options.split(' '),
  ]);

const checkProcess = (cpu) =>
  outputOf([...armNode(cpu), 'test/arm64/process.js'], { IMMINTRIN_PREBUILD: addon() });

module.exports = { CPUS, check, checkProcess, emulatedTest };
