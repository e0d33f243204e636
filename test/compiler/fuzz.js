// Random programs, compiled and not. `node fuzz.js SEED COUNT` runs it with no test runner.
const fc = require('fast-check');
const { DEFAULT_MXCSR, Dice, MXCSRS, hexOf } = require('../kernel/support');
const { guarded } = require('./guarded');
const { programFrom } = require('./programs');

const CALLS = 4;
const FLAGS = 0x3f;
const INDEX = 'the index must be an integer within';
const OVERFLOW = /^(integer arithmetic has passed 2\^53|a bigint has outgrown 64 bits)/;
const GIVE_UP = new Error('a bigint has grown too large to go on');
const ARRAYS = [
  Int32Array,
  Int32Array,
  Uint8Array,
  Int16Array,
  Uint8ClampedArray,
  BigInt64Array,
  Float32Array,
  Float64Array,
  Float32Array,
];

/** What the programs name from outside. */
function outerValues(simd, classes) {
  return {
    ...classes,
    TABLE: new Int32Array(40),
    ORDER: [2, 0, 1],
    SETTINGS: { size: 12 },
    RAMP: simd._mm512_setr_epi32(...Array(16).keys()),
    first: (count) => (count >= 16 ? 0xffff : count <= 0 ? 0 : (1 << count) - 1),
    mix: (key) => Math.imul(key ^ (key >>> 15), 0x2c1b3c6d),
  };
}

function argumentsFor(seed, call, { TABLE }) {
  const dice = new Dice(seed + call);
  const floats = [0, -0, 0.5, -2.5, 3, 1e-40, 255.5, 3e9, -1e30, Infinity, NaN];
  const arrays = ARRAYS.map((kind, slot) => {
    const length =
      slot === 3
        ? 1 + dice.below(6)
        : dice.below(12)
          ? 20 + dice.below(slot === 2 ? 90 : 40)
          : dice.below(20);
    const array = guarded(slot, kind, length, dice.below(4) > 0);
    const make = () => {
      if (kind === BigInt64Array) return BigInt(dice.word()) << BigInt(dice.pick([0, 0, 32]));
      if (kind.name.startsWith('Float'))
        return dice.below(3) ? dice.word() / 2 ** 24 : dice.pick(floats);
      return dice.below(2) ? dice.below(40) : dice.word();
    };
    for (let index = 0; index < length; index++) array[index] = make();
    return array;
  });
  // The output and the bytes may lie over an input.
  if (dice.below(4) === 0) arrays[0] = arrays[1].subarray(dice.below(3));
  if (dice.below(8) === 0)
    arrays[2] = new Uint8Array(arrays[1].buffer, arrays[1].byteOffset, arrays[1].byteLength);
  TABLE.forEach((_, index) => (TABLE[index] = dice.word() >> dice.below(32)));
  const integer = () =>
    dice.pick([
      0,
      1,
      2,
      3,
      5,
      17,
      dice.below(100),
      -1,
      -dice.below(100),
      dice.word(),
      2 ** 33 + 1,
      2 ** 53 - 1,
    ]);
  const big = dice.pick([0n, 1n, -5n, 2n ** 64n - 1n, 2n ** 63n, BigInt(dice.word()) << 31n]);
  return [
    ...arrays,
    integer(),
    integer(),
    dice.pick([0.5, -7.25, 1e21, -0, NaN]),
    big,
    dice.below(2) === 0,
  ];
}

function spell(value) {
  if (Array.isArray(value)) return value.map(spell);
  if (value?.u8) return `${value.type} ${hexOf(value.u8)}`;
  return `${typeof value} ${Object.is(value, -0) ? '-0' : value}`;
}

function outcomeOf(simd, run, args, outer, mxcsr) {
  const outcome = {};
  simd._mm_setcsr(mxcsr);
  try {
    outcome.result = spell(run(...args));
  } catch (error) {
    if (error === GIVE_UP || error.code !== undefined) throw error;
    outcome.error = `${error.name}: ${error.message.startsWith(INDEX) ? INDEX : error.message}`;
  } finally {
    outcome.mxcsr = simd._mm_getcsr();
    simd._mm_setcsr(DEFAULT_MXCSR);
  }
  // Numbers are written to the first two float arrays, so those are compared as numbers.
  const contents = (array, slot) =>
    slot === 6 || slot === 7 ? spell([...array]).join() : hexOf(array);
  outcome.arrays = [...args.slice(0, ARRAYS.length), outer.TABLE].map(contents);
  return outcome;
}

function requireSame(actual, expected) {
  const [ours, theirs] = [actual, expected].map(({ error, mxcsr, result = [], arrays }) => [
    error,
    mxcsr,
    ...result,
    ...arrays,
  ]);
  const at = theirs.findIndex((part, index) => String(part) !== String(ours[index]));
  if (at >= 0)
    throw new Error(
      `part ${at} (error, MXCSR, results, arrays) is\n${ours[at]}\nand not\n${theirs[at]}`,
    );
}

function check(simd, outer, { choices, seed }, tally) {
  const texts = programFrom(choices);
  let overflowed;
  const helpers = {
    inside(array, index) {
      if (Number.isInteger(index) && index >= 0 && index < array.length) return index;
      throw new RangeError(INDEX);
    },
    note(value) {
      const isBig = typeof value === 'bigint';
      if (isBig && BigInt.asIntN(2000, value) !== value) throw GIVE_UP;
      overflowed ||= isBig
        ? value < -(2n ** 63n) || value >= 2n ** 64n
        : Math.abs(value) >= 2 ** 53;
      return value;
    },
  };
  const make = (text) => {
    const intrinsics = [...new Set(text.match(/\b_\w+/g))].map((name) => [name, simd[name]]);
    const names = { ...outer, ...helpers, ...Object.fromEntries(intrinsics) };
    return new Function(...Object.keys(names), `'use strict'; return ${text}`)(
      ...Object.values(names),
    );
  };
  const reference = make(texts.checked);
  const compiled = simd.compile(make(texts.plain));
  for (let call = 0; call < CALLS; call++) {
    const mxcsr = seed % 4 === 0 ? MXCSRS[1 + call] : DEFAULT_MXCSR;
    const run = (f) => outcomeOf(simd, f, argumentsFor(seed, call, outer), outer, mxcsr);
    overflowed = false;
    try {
      const expected = run(reference);
      // Where the function itself runs, none of the differences applies.
      if (simd.cpu.target === 'scalar' && expected.error?.endsWith(INDEX)) continue;
      const actual = run(compiled);
      if (overflowed && OVERFLOW.test(actual.error?.replace('RangeError: ', ''))) {
        tally.overflowed++;
        continue;
      }
      // Plain arithmetic may raise flags of its own.
      expected.mxcsr |= actual.mxcsr & FLAGS;
      requireSame(actual, expected);
      tally[expected.error ? 'threw' : 'returned']++;
    } catch (error) {
      if (error === GIVE_UP) continue;
      throw new Error(`call ${call} of seed ${seed}:\n${texts.plain}\n${error.stack}`, {
        cause: error,
      });
    }
  }
}

/** Throws at the first difference, with the smallest program that shows it. Gives how the calls ended. */
function fuzz(simd, classes, seed, numRuns, options = {}) {
  const outer = outerValues(simd, classes);
  const tally = { returned: 0, threw: 0, overflowed: 0 };
  const programs = fc.record({
    choices: fc.noBias(fc.array(fc.nat(2 ** 20), { maxLength: 1200, size: 'max' })),
    seed: fc.noBias(fc.nat(2 ** 20)),
  });
  const property = fc.property(programs, (program) => check(simd, outer, program, tally));
  const details = fc.check(property, { seed, numRuns, ...options });
  if (details.failed) throw details.errorInstance;
  return tally;
}

if (require.main === module) {
  const [seed, count] = process.argv.slice(2).map(Number);
  const options = { endOnFailure: process.env.SHRINK === undefined };
  console.log(
    JSON.stringify(fuzz(require('immintrin'), require('immintrin/classes'), seed, count, options)),
  );
}

module.exports = { fuzz };
