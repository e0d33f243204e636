// A tiny emulator with one planted fault, to show both ways of testing your own:
//   immintrin check --only '_mm_s*_epi64' --module examples/emulator.js
//   immintrin check --only '_mm_s*_epi64' --exec 'node examples/emulator.js'
// `immintrin verify FILE` takes the same two options.
'use strict';

const readline = require('node:readline');

/**
 * @param {string | number} hex a register's bytes, in memory order
 * @returns {bigint[]}
 */
function lanesOf(hex) {
  const bytes = Buffer.from(String(hex), 'hex');
  return [bytes.readBigUInt64LE(0), bytes.readBigUInt64LE(8)];
}

/**
 * @param {bigint[]} lanes
 * @returns {string}
 */
function hexOf(lanes) {
  const bytes = Buffer.alloc(16);
  lanes.forEach((lane, i) => bytes.writeBigUInt64LE(BigInt.asUintN(64, lane), 8 * i));
  return bytes.toString('hex');
}

/** @type {Map<string, (a: bigint[], b: bigint[]) => bigint[]>} */
const INSTRUCTIONS = new Map([
  ['_mm_add_epi64', (a, b) => a.map((lane, i) => lane + b[i])],
  ['_mm_sub_epi64', (a, b) => a.map((lane, i) => lane - b[i])],
  ['_mm_sll_epi64', (a, [count]) => a.map((lane) => (count > 63n ? 0n : lane << count))],
  // The planted fault: the count wraps as a scalar shift's does, where it should clear the lane.
  ['_mm_srl_epi64', (a, [count]) => a.map((lane) => lane >> (count & 63n))],
]);

/** @type {import('immintrin/verify').Implementation} */
function run({ intrinsic, args, mxcsr }) {
  const instruction = INSTRUCTIONS.get(intrinsic);
  if (instruction === undefined) return null;
  return { result: hexOf(instruction(lanesOf(args[0]), lanesOf(args[1]))), mxcsrAfter: mxcsr };
}

module.exports = run;

if (require.main === module) {
  readline.createInterface({ input: process.stdin }).on('line', (line) => {
    console.log(JSON.stringify(run(JSON.parse(line))));
  });
}
