// Whether tests can run x86-64 programs under QEMU's user mode.
const { spawnSync } = require('node:child_process');

const QEMU = 'qemu-x86_64';

// AddressSanitizer reserves terabytes, and QEMU runs out of memory in keeping track of them.
const sanitized = /libasan/.test(process.env.LD_PRELOAD ?? '');
const probe =
  process.platform === 'linux' && process.arch === 'x64' && !sanitized
    ? spawnSync(QEMU, ['--version'], { encoding: 'utf8' })
    : undefined;

/** Jest's `test`, or `test.skip` unless QEMU can run and what it says of itself has `version`. */
const testWithQemu = (version = /version/) =>
  probe?.status === 0 && version.test(probe.stdout) ? test : test.skip;

module.exports = { QEMU, testWithQemu };
