// For tests that run guests on this CPU.
const fs = require('node:fs');
const path = require('node:path');
const { PLATFORMS, runtimeFor } = require('../../dist/verify/guest/program/link');

const RETURN = runtimeFor(PLATFORMS.elf).labels.get('returned');
const runsGuests = process.platform === 'linux' && process.arch === 'x64';
// A guest asks the real CPU, whatever IMMINTRIN_TARGET says.
const FLAGS = runsGuests ? fs.readFileSync('/proc/cpuinfo', 'latin1').split(/\s+/) : [];
const needing = (flag) => (FLAGS.includes(flag) ? test : test.skip);

/** The command of an emulator with one of faulty-emulator.js's faults. */
const faulty = (fault) =>
  `"${process.execPath}" "${path.join(__dirname, 'faulty-emulator.js')}" '${fault}' ${RETURN} {}`;

module.exports = { FLAGS, faulty, needing, onLinux: needing('sse2') };
